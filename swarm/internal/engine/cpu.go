package engine

import (
	"context"
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// cpu is the engine that keeps the particles in main memory.
type cpu struct {
	swarm  Swarm
	rule   Rule
	shape  topology.Shape
	layers *layers // or nil
	scorer *evaluation.Scorer
	tally  *score.Tally

	fallback error // why there is no GPU, if the run was worth one

	sample  Sample
	workers []*worker
	step    *Step // in progress
	movers  int   // in that step
	tasks   struct{ scatter, adopt, move, keep, sweep, keepEdges, burst, burstParts, burstWedge parallel.Task }
}

// A worker is what one thread moves particles with.
type worker struct {
	mover Mover
	point []float64
	ahead int      // in a burst, how many of its iterations the particles in hand have been through
	_     [64]byte // so that no two share a cache line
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
	e := &cpu{scorer: scorer, tally: scorer.Tally, swarm: Swarm{
		Space: scorer.Space, Boundary: setup.Boundary, Backend: scorer.Backend, Pool: scorer.Pool,
		RunBest: &scorer.Tally.Best, Block: blockFor(scorer),
	}}
	e.swarm.suit(setup.Rule.Needs(&e.swarm)) // so that it makes no bests in vain
	e.swarm.Reset(setup.Particles, e.swarm.Space, kernel.NewStreams(setup.Seed, 0, setup.Particles))
	e.Use(setup.Rule)
	t := &e.tasks
	t.scatter, t.adopt, t.move, t.keep = e.scatterBlock, e.adoptBlock, e.moveBlock, e.keepSpan
	t.sweep, t.keepEdges, t.burst = e.sweepSpan, e.keepEdges, e.burstSpan
	t.burstParts, t.burstWedge = e.burstParts, e.burstWedge
	return e
}

func (e *cpu) Fallback() error { return e.fallback }
func (e *cpu) Use(rule Rule) {
	needs := rule.Needs(&e.swarm)
	e.swarm.suit(needs)
	e.rule, e.shape, e.layers, e.workers = rule, needs.Shape, newLayers(needs.Layers, e.Len(), e.swarm.Block), nil
}

func (e *cpu) Rule() Rule               { return e.rule }
func (e *cpu) Name() string             { return e.swarm.Backend.String() }
func (e *cpu) Len() int                 { return e.swarm.Len() }
func (e *cpu) Placed() bool             { return e.swarm.Home == nil }
func (e *cpu) Positions() kernel.Matrix { return e.swarm.X }
func (e *cpu) Particles() *Particles    { return &e.swarm.Particles }
func (e *cpu) Edit() *Particles         { return &e.swarm.Particles }
func (e *cpu) Release()                 {}
func (e *cpu) Err() error               { return e.scorer.Err() }

func (e *cpu) Scores() (current, best []float64) {
	return e.swarm.Scores[:e.Len()], e.swarm.BestScores[:e.Len()]
}

func (e *cpu) IterationNanos() float64 {
	return e.swarm.Pool.PointNanos() * float64(e.Len()) / float64(e.swarm.Pool.ThreadsToEvaluate(e.Len()))
}

func (e *cpu) Inform(state *topology.State) {
	state.Scores, state.BestScores = e.Scores()
	state.LayerScores = nil
}

// CycleLeaders is a chain of exchanges, each with a group that none has touched yet.
func (e *cpu) CycleLeaders() {
	n, size := e.Len(), e.shape.Group
	previous := score.Lowest(e.swarm.BestScores, 0, min(size, n))
	for lo := size; lo < n; lo += size {
		leader := score.Lowest(e.swarm.BestScores, lo, min(lo+size, n))
		e.swarm.Swap(previous, leader)
		previous = leader
	}
}

// hire makes sure that there are n workers.
func (e *cpu) hire(n int) {
	for len(e.workers) < n {
		e.workers = append(e.workers, &worker{mover: e.rule.NewMover(&e.swarm), point: make([]float64, e.swarm.Space.Dim())})
	}
}

// overBlocks runs a task on every block of the first n particles.
func (e *cpu) overBlocks(n int, task parallel.Task) {
	s := &e.swarm
	threads := s.Pool.ThreadsToCopy(n * s.Space.Dim())
	e.hire(parallel.Workers(n, s.Block, threads))
	s.Pool.Run(n, s.Block, threads, task)
}

// begin does what must precede the move of any particle.
func (e *cpu) begin(step *Step) {
	e.step = step
	e.movers, _ = e.rule.Coming(&e.swarm)
	e.rule.Begin(&e.swarm, step)
}

func (e *cpu) Move(step *Step, batch *evaluation.Batch) {
	e.Reopen(batch)
	if e.Placed() {
		e.begin(step)
		e.overBlocks(e.movers, e.tasks.move)
	} else {
		e.scatter(step.Arrange)
		slice.Fill(batch.Scores, math.NaN())
	}
	e.open(step, batch)
}

func (e *cpu) open(step *Step, batch *evaluation.Batch) {
	e.scorer.Begin(batch, step.Radius)
}

func (e *cpu) moveBlock(worker, lo, hi int) {
	overshoots := e.workers[worker].mover.Move(e.step, 0, lo, hi)
	markWaiting(e.swarm.Scores[lo:hi], overshoots)
}

// markWaiting gives NaN to the particles that need a value: all but those that have flown out.
func markWaiting(scores, overshoots []float64) {
	slice.Fill(scores, math.NaN())
	for i := range min(len(scores), len(overshoots)) {
		if overshoots[i] > 0 {
			scores[i] = score.Worst
		}
	}
}

func (e *cpu) Evaluate(ctx context.Context, batch *evaluation.Batch) (done bool) {
	return e.scorer.Evaluate(ctx, batch)
}

func (e *cpu) Keep(*evaluation.Batch) { e.overBlocks(e.Len(), e.tasks.keep) }

// keepSpan updates the bests of a run of particles that starts on a tile.
func (e *cpu) keepSpan(_, lo, hi int) {
	p := &e.swarm.Particles
	for ; lo < hi; lo += maxBlock {
		end := min(lo+maxBlock, hi)
		e.swarm.Backend.Keep(p.Best.Slice(lo, end), p.X.Slice(lo, end), p.BestScores[lo:], p.Scores[lo:])
	}
}
