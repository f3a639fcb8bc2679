package swarm

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// An algorithm is a configuration of the one loop.
type algorithm struct {
	name         string
	size         int // particles
	horizon      int // the iterations that schedules span
	coefficients coefficients
	speedShare   float64 // the speed limit, as a share of the box's width
	boundary     kernel.Boundary

	// Any of these may be nil. With no topology, everyone follows the run's best.
	topology   topology
	dispersal  *dispersal
	pusher     pusher
	placer     placer
	supervisor supervisor
	recall     *recall
	actions    []action
	epochs     epochs

	// What the problem and the options tell a recipe.
	starts        int
	sizeGiven     bool
	knowledgeFile bool

	// What a recipe tells the parts that all algorithms share.
	groupSize  int  // of its isolated swarms, if it has any
	dispersed  bool // it has the dispersed coefficient
	orthogonal bool // it has the orthogonal start, epochs and the knowledge base
}

// A pusher adds an acceleration to the move.
type pusher interface {
	// plan prepares for an iteration, before any particle moves.
	plan(s *Swarm)

	// push returns the acceleration of a block, or the zero Matrix for none.
	push(w *worker, lo, hi int) kernel.Matrix

	// describe tells a device to do the same.
	describe(s *Swarm, step *device.Step)
}

// A placer rearranges particles that have just been scattered over a box.
type placer interface {
	place(s *Swarm, box []kernel.Limit)
}

// A supervisor has the last word after each iteration. It is given the limit
// that was met, if any, and returns the reason to stop, if any.
type supervisor interface {
	review(s *Swarm, reason Reason) Reason
}

// An action may change the swarm before an iteration.
type action interface {
	act(s *Swarm)
}

// A recipe completes an algorithm from the user's settings.
type recipe struct {
	name    string
	inertia string // its default
	build   func(a *algorithm, set *settings)
}

var recipes = []recipe{
	{"auto", "constriction", buildAuto},
	{"gbest", "constriction", func(*algorithm, *settings) {}},
	{"ring", "constriction", buildRing},
	{"von-neumann", "constriction", buildVonNeumann},
	{"multi-ring", "constriction", buildMultiRing},
	{"multi-ring-dispersed", "constriction", buildMultiRingDispersed},
	{"best-rotation", "0.4", buildBestRotation},
	{"gidn", "constriction", buildGIDN},
	{"parallel-swarms", "0.4", buildParallelSwarms},
	{"mcpso-k", "constriction", buildMCPSOK},
	{"four-clusters", "constriction", buildFourClusters},
	{"neighbourhood-operator", "constriction", buildNeighbourhoodOperator},
	{"random-directed", "constriction", buildRandomDirected},
	{"dynamic-multi-swarm", "constriction", buildDynamicMultiSwarm},
}

const (
	defaultParticles  = 40
	defaultIterations = 1000
	maxParticles      = 1 << 30
)

// Algorithms returns the names that [Options.Algorithm] takes.
func Algorithms() []string {
	names := make([]string, len(recipes))
	for i, r := range recipes {
		names[i] = r.name
	}
	return names
}

func findRecipe(o *Options) (recipe, error) {
	if o.Topology != nil {
		if o.Algorithm != "" {
			return recipe{}, fmt.Errorf("a Topology replaces the algorithm: leave out %q", o.Algorithm)
		}
		return recipe{"custom", "constriction", func(a *algorithm, _ *settings) {
			a.topology = &custom{listed: newListed(a.size), topology: o.Topology}
		}}, nil
	}
	i := slices.Index(Algorithms(), cmp.Or(o.Algorithm, "auto"))
	if i < 0 {
		return recipe{}, fmt.Errorf("unknown algorithm %q: choose from %s", o.Algorithm, strings.Join(Algorithms(), ", "))
	}
	return recipes[i], nil
}

func newAlgorithm(o *Options, starts int) (*algorithm, error) {
	r, err := findRecipe(o)
	if err != nil {
		return nil, err
	}
	if o.Particles < 0 || o.Particles > maxParticles {
		return nil, fmt.Errorf("the number of particles must be from 1 to %d, not %d", maxParticles, o.Particles)
	}

	set := &settings{given: o.Settings}
	a := &algorithm{name: r.name, size: cmp.Or(o.Particles, defaultParticles), sizeGiven: o.Particles > 0, starts: starts, knowledgeFile: o.Knowledge != ""}
	a.horizon = set.count("horizon", plannedIterations(o, a.size), 1)
	a.speedShare = set.number("vmax", 0.5, 1e-100, 100)
	a.coefficients = readCoefficients(set, r.inertia)
	a.boundary = boundaries[set.choice("boundary", "reflect", "clamp", "wrap", "random", "fly")]
	r.build(a, set)
	a.dispersal, a.recall, a.epochs.count = readDispersal(a, set), readRecall(a, set), 1
	if a.supervisor == nil { // auto does all this in its own way
		readStart(a, set)
		readEpochs(a, set)
		if set.choice("polish", "false", "true") == "true" {
			a.supervisor = &finale{}
		}
	}
	return a, set.check(r.name)
}

var boundaries = map[string]kernel.Boundary{
	"reflect": kernel.Reflect, "clamp": kernel.Clamp, "wrap": kernel.Wrap, "random": kernel.Redraw, "fly": kernel.Fly,
}

// plannedIterations is how long the run will be, as far as its limits tell.
// The time limit has no say, or else the path would depend on the machine.
func plannedIterations(o *Options, particles int) int {
	affordable := int(min(max(o.Evaluations/int64(particles)-1, 1), maxParticles))
	switch {
	case o.Evaluations <= 0:
		return cmp.Or(max(o.Iterations, 0), defaultIterations)
	case o.Iterations <= 0:
		return affordable
	}
	return min(o.Iterations, affordable)
}
