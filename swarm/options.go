package swarm

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// Options say how to search. The zero value works.
type Options struct {
	// Algorithm is one of [Algorithms]. The default is "auto".
	Algorithm string

	// Settings tune the algorithm, for instance {"inertia": "linear"}. An unknown key
	// is an error. Every algorithm takes these, which are shown with their defaults:
	//
	//	inertia=constriction  or linear, random, a number, or FIRST:LAST
	//	c1, c2                the pulls to a particle's own best and its leader's
	//	vmax=0.5              the speed limit, as a share of the box's width
	//	boundary=reflect      or clamp, wrap, random, fly
	//	horizon               the iterations that schedules span; the run's length
	//	dispersed=false       gives each particle its own c2, with pull=worse or better
	//	knowledge=false       borrows values within radius=1e-6, by weights=box, in memory=256 MiB
	//
	// All but "auto" take these:
	//
	//	start=uniform         or hypercube, with partition=touching, overlapping or gaps
	//	epochs=1              parts of the run, between which the box is widened by 1/reshape=0.5
	//	polish=false          refines the result as "auto" would, unless Time or Target ends the run
	//
	// Some have their own, and best-rotation and parallel-swarms have inertia=0.4:
	//
	//	gidn                  gamma=2, b=3, choose=random, nearest or fitness
	//	multi-ring            rings=5, trigger=15, distance; threshold=0.5 if dispersed
	//	best-rotation         size=10, period=50
	//	parallel-swarms       size=10, period=50, merged=1, c3
	//	dynamic-multi-swarm   size=3, period=10
	//	mcpso-k               size=10, forces=normalised or literal, partners=16, epsilon=0.3,
	//	                      repel=1e-6, delta=0.3, swarm-repel=1e-3; it has start=hypercube,
	//	                      epochs=3 and knowledge=true
	//
	// These move by rules of their own, and have no c1, c2 or dispersed:
	//
	//	cso                   phi, the pull to the mean, which follows the sizes; it has inertia=1
	//	clpso                 c=1.49445, gap=7; it has inertia=linear
	//	fips                  phi=4.1, topology=von-neumann or ring
	Settings map[string]string

	// Topology, if set, takes the place of a named algorithm.
	Topology Topology

	// Particles is the size of the swarm. Zero leaves it to the algorithm. For "auto",
	// each 32 of them also keep one local search going, which makes larger batches for
	// many workers.
	Particles int

	// Seed decides every random number. Zero is a seed like any other.
	Seed uint64

	// The run stops at the first of these limits that it meets. Once one is
	// set, only those that are set apply. With none, "auto" stops by itself and
	// the other algorithms stop after 1,000 iterations.
	Iterations  int           // not counting the evaluation of the first positions
	Evaluations int64         // never exceeded: the run may end within an iteration
	Time        time.Duration // an iteration that overruns it by half a second is cut short
	Target      *float64      // a value that is good enough
	Stall       int           // iterations in a row without a better point

	// Converge makes the limits mere caps: "auto" may stop by itself before it meets them.
	Converge bool

	// Progress is called after every iteration, and once before the first,
	// on the caller's goroutine. Returning false stops the run.
	Progress func(Progress) bool

	// ProgressEvery, if set, is the least time between calls of Progress. Large
	// isolated swarms are faster for not being watched at every iteration.
	ProgressEvery time.Duration

	// History is the most samples that [Result.History] may have: zero for none,
	// or else at least 4. However long the run, they are spread evenly over it.
	History int

	// Checkpoint names a file that holds the whole state of the run. It is saved
	// every CheckpointEvery, by default five minutes, and when the run ends or is
	// cancelled. Unless Resume is set, the file must not exist yet. While [Swarm.Run]
	// uses it, another run is refused it.
	//
	// Resume carries on from the file if there is one, to the result that the run
	// would have had. The back end and the threads may differ, and a Seed of zero
	// takes the file's. The limits may too, but schedules keep to the first.
	Checkpoint      string
	CheckpointEvery time.Duration
	Resume          bool

	// Knowledge names a file for the knowledge base, and turns that on. It is read
	// if it exists, and saved when a checkpoint would be. An objective that is not
	// [fitness.Identified] needs a [Problem.ID].
	Knowledge string

	// Backend is "portable", "avx2", "avx512" or, in a program that imports package
	// cuda, "cuda". The default, "auto", is the fastest that the machine has.
	Backend string

	// Device is the number of the GPU, if one is used.
	Device int

	// Devices takes the place of Device, and demands the back end "cuda". With several, each
	// holds a shard of the swarm. [GPUs] lists them all.
	//
	// Shards serve gbest, ring, von-neumann, best-rotation and parallel-swarms, with the result
	// that one device would give. A few particles near each cut are evaluated on both sides,
	// and counted once. A swarm that is too small to cut so often has fewer shards.
	Devices []int

	// Workers, if set, hold the swarm in so many Shards, on other machines. Each serves a [NewHost]
	// of the same problem. [New] waits until there are enough, and one that is lost is replaced.
	// The shards' state is saved beside the Checkpoint, or else in the temporary folder.
	Workers Workers
	Shards  int

	// Threads is the most goroutines that work at once. Zero means GOMAXPROCS.
	// Fewer are used when that is faster. With 1, the objective is only called
	// on the caller's goroutine, so it need not be safe for concurrent use.
	Threads int
}

func (o *Options) check() error {
	switch {
	case o.Threads < 0 || o.Threads > maxThreads:
		return fmt.Errorf("the number of threads must be from 1 to %d, not %d", maxThreads, o.Threads)
	case o.History != 0 && (o.History < 4 || o.History > maxHistory):
		return fmt.Errorf("the history must have from 4 to %d samples, not %d", maxHistory, o.History)
	case o.Iterations < 0 || o.Evaluations < 0 || o.Time < 0 || o.Stall < 0:
		return errors.New("a limit on iterations, evaluations, time or stalling cannot be negative")
	case o.Target != nil && !score.Finite(*o.Target):
		return errors.New("the target must be a finite number")
	case o.Shards < 0 || o.Shards > maxShards:
		return fmt.Errorf("the number of shards must be from 1 to %d, not %d", maxShards, o.Shards)
	case (o.Shards > 0) != (o.Workers != nil):
		return errors.New("the workers and the number of shards go together: give both")
	case o.Workers != nil && (len(o.Devices) > 0 || o.Device != 0 || o.Backend == "cuda"):
		return errors.New("a run in shards on workers holds no particles, so it needs no GPU: give its devices to them")
	case len(o.Devices) == 0:
		return nil
	case o.Device != 0:
		return errors.New("give either one device or a list of them")
	case len(slices.Compact(slices.Sorted(slices.Values(o.Devices)))) < len(o.Devices):
		return fmt.Errorf("the list of GPUs %v has one of them twice", o.Devices)
	case o.Backend != "" && o.Backend != "auto" && o.Backend != "cuda":
		return fmt.Errorf(`a list of GPUs needs the back end "cuda", not %q`, o.Backend)
	}
	return nil
}

func (o *Options) limits(sign float64) *limit.Limits {
	l := &limit.Limits{Iterations: o.Iterations, Evaluations: o.Evaluations, Time: o.Time, Stall: o.Stall, Caps: o.Converge}
	if o.Target != nil {
		l.HasTarget, l.Target = true, *o.Target*sign
	}
	return l
}

func (o *Options) threads() int { return cmp.Or(o.Threads, runtime.GOMAXPROCS(0)) }

// choices returns each place where particles are to be. There is at least one.
func (o *Options) choices() (choices []engine.Choice) {
	if len(o.Devices) == 0 {
		return []engine.Choice{{Backend: o.Backend, Device: o.Device}}
	}
	for _, device := range o.Devices {
		choices = append(choices, engine.Choice{Backend: "cuda", Device: device})
	}
	return choices
}
