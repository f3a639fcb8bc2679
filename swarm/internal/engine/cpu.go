package engine

import (
	"context"
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// cpu is the engine that keeps the particles in main memory.
type cpu struct {
	setup     Setup
	shape     topology.Shape
	scorer    *evaluation.Scorer
	space     *space.Space
	backend   kernel.Backend
	pool      *parallel.Pool
	tally     *score.Tally
	particles Particles

	block  int // how many particles a mover takes at a time
	movers []*mover
	forces *forces // or nil
	layers *layers // or nil
	step   *Step   // in progress
	tasks  struct{ scatter, adopt, move, keep, sweep, keepEdges, burst, burstParts, burstWedge parallel.Task }
}

// A block is long enough to make the calls between kernels cheap, and stays in the
// second-level cache from the move to the keeping. kernel/simd_amd64.h has its size too.
const (
	blockCoordinates = 4096
	maxBlock         = 256
)

// BlockLength returns how many particles a thread usually moves at a time.
func BlockLength(dim int) int { return kernel.Padded(min(max(blockCoordinates/dim, 1), maxBlock)) }

// blockFor returns the block of one run, which holds whole grains of its objective.
func blockFor(scorer *evaluation.Scorer) int {
	block := BlockLength(scorer.Space.Dim())
	if scorer.Abilities().PointsPerCall > maxBlock {
		return block
	}
	grain := kernel.Padded(max(scorer.Abilities().PointsPerCall, 1))
	return max(block/grain, 1) * grain
}

func newCPU(setup Setup, scorer *evaluation.Scorer) *cpu {
	e := &cpu{
		setup: setup, shape: setup.Topology.Shape(), scorer: scorer, block: blockFor(scorer),
		space: scorer.Space, backend: scorer.Backend, pool: scorer.Pool, tally: scorer.Tally,
	}
	e.layers = newLayers(setup.Topology, setup.Particles, e.block)
	if setup.Forces != nil {
		e.forces = newForces(setup.Forces, e.backend, e.pool)
	}
	e.particles.Reset(setup.Particles, e.space, kernel.NewStreams(setup.Seed, 0, setup.Particles))
	t := &e.tasks
	t.scatter, t.adopt, t.move, t.keep = e.scatterBlock, e.adoptBlock, e.moveBlock, e.keepSpan
	t.sweep, t.keepEdges, t.burst = e.sweepSpan, e.keepEdges, e.burstSpan
	t.burstParts, t.burstWedge = e.burstParts, e.burstWedge
	return e
}

func (e *cpu) Name() string             { return e.backend.String() }
func (e *cpu) Len() int                 { return e.particles.Len() }
func (e *cpu) Placed() bool             { return e.particles.Home == nil }
func (e *cpu) Positions() kernel.Matrix { return e.particles.X }
func (e *cpu) Particles() *Particles    { return &e.particles }
func (e *cpu) Edit() *Particles         { return &e.particles }
func (e *cpu) Release()                 {}
func (e *cpu) Err() error               { return e.scorer.Err() }

func (e *cpu) Scores() (current, best []float64) {
	return e.particles.Scores[:e.Len()], e.particles.BestScores[:e.Len()]
}

func (e *cpu) Cycle(particles []int) {
	e.particles.cycleScores(particles)
	e.particles.cyclePoints(particles)
}

func (e *cpu) SomePositions(int) kernel.Matrix { return e.Positions() }

func (e *cpu) IterationNanos() float64 {
	return e.pool.PointNanos() * float64(e.Len()) / float64(e.pool.ThreadsToEvaluate(e.Len()))
}

func (e *cpu) Inform(state *topology.State) {
	state.Scores, state.BestScores = e.Scores()
	state.LayerScores = nil
}

// CycleLeaders is a chain of exchanges, each with a group that none has touched yet.
func (e *cpu) CycleLeaders() {
	n, size := e.Len(), e.shape.Group
	var pair [2]int
	for lo := 0; lo < n; lo += size {
		pair[0], pair[1] = pair[1], score.Lowest(e.particles.BestScores, lo, min(lo+size, n))
		if lo > 0 {
			e.Cycle(pair[:])
		}
	}
}

// hire makes sure that there are n movers.
func (e *cpu) hire(n int) {
	for len(e.movers) < n {
		e.movers = append(e.movers, newMover(e))
	}
}

// overBlocks runs a task on every block of particles.
func (e *cpu) overBlocks(task parallel.Task) {
	threads := e.pool.ThreadsToCopy(e.Len() * e.space.Dim())
	e.hire(parallel.Workers(e.Len(), e.block, threads))
	e.pool.Run(e.Len(), e.block, threads, task)
}

// begin does what must precede the move of any particle.
func (e *cpu) begin(step *Step) {
	e.step = step
	if step.Forces != nil {
		e.forces.accelerate(e.particles.X, step.Forces)
	}
}

func (e *cpu) Move(step *Step, batch *evaluation.Batch) {
	batch.Positions, batch.Scores = e.particles.X, e.particles.Scores[:e.Len()]
	if e.Placed() {
		e.begin(step)
		e.overBlocks(e.tasks.move)
	} else {
		e.scatter(step.Arrange)
		slice.Fill(batch.Scores, math.NaN())
	}
	e.open(step, batch)
}

func (e *cpu) open(step *Step, batch *evaluation.Batch) {
	e.scorer.Repair(batch)
	e.scorer.Borrow(batch, step.Radius)
	e.scorer.Open(batch)
}

// moveBlock marks the particles that need a value: all but those that have flown out.
func (e *cpu) moveBlock(worker, lo, hi int) {
	m, scores := e.movers[worker], e.particles.Scores[lo:hi]
	outside := m.move(lo, hi)
	slice.Fill(scores, math.NaN())
	if outside {
		excludeStrays(scores, m.motion.Overshoot)
	}
}

func excludeStrays(scores, overshoots []float64) {
	for i := range scores {
		if overshoots[i] > 0 {
			scores[i] = score.Worst
		}
	}
}

func (e *cpu) Evaluate(ctx context.Context, batch *evaluation.Batch) (done bool) {
	return e.scorer.Evaluate(ctx, batch)
}

func (e *cpu) Keep(*evaluation.Batch) { e.overBlocks(e.tasks.keep) }

// keepSpan updates the bests of a run of particles that starts on a tile.
func (e *cpu) keepSpan(_, lo, hi int) {
	p := &e.particles
	for ; lo < hi; lo += maxBlock {
		end := min(lo+maxBlock, hi)
		e.backend.Keep(p.Best.Slice(lo, end), p.X.Slice(lo, end), p.BestScores[lo:], p.Scores[lo:])
	}
}
