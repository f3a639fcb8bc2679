package engine

import (
	"cmp"
	"runtime"
	"slices"
	"time"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// gpu is the engine that keeps the particles on a device. The host's copy of them, scores
// included, is only brought up to date when something needs it.
type gpu struct {
	link
	host      *cpu             // holds that copy, and does what the device cannot
	functions []spec.Objective // nil if the host evaluates them
	claim     *claim
	first     int // the iteration at which it began, once it is known

	stale       device.Fields // of the host's copy
	oneBehind   bool          // its best scores lack only the last iteration's scores
	deviceStale bool
	mirror      device.Particles
	sampled     []float64

	step   device.Step
	points int // that the step moves or scatters
	layers []float64
	pace   time.Duration // of the last fused iterations, each
	tasks  struct{ catchUp, rank parallel.Task }

	// For the stages.
	batch                      *evaluation.Batch
	values, scores, violations []float64
	lowest                     []score.Ranked // that each worker has seen
	found                      score.Record
}

// A claim is a device's memory. It is apart from the engine, so that it can be freed
// once a run has been abandoned.
type claim struct {
	device.Swarm // nil while it holds none
	particles    int
}

func (c *claim) release() error {
	held := c.Swarm
	if held == nil {
		return nil
	}
	c.Swarm = nil
	return held.Close()
}

// suitsDevice is false where copying would cost more than a device saves.
func suitsDevice(s *evaluation.Scorer) bool {
	return s.Specs() != nil && !s.Repairs() && s.Cache == nil
}

func newGPU(host *cpu, use link) *gpu {
	g := &gpu{link: use, host: host, functions: host.scorer.Specs(), claim: &claim{}, first: -1, deviceStale: true, found: score.NewRecord(host.swarm.Space.Dim())}
	g.tasks.catchUp, g.tasks.rank = g.catchUp, g.rankPart
	runtime.AddCleanup(g, func(c *claim) { _ = c.release() }, g.claim)
	return g
}

func (g *gpu) Name() string { return g.nameOr(g.host) }
func (g *gpu) Rule() Rule   { return g.host.Rule() }
func (g *gpu) Len() int     { return g.host.Len() }
func (g *gpu) Placed() bool { return g.host.Placed() }
func (g *gpu) Err() error   { return cmp.Or(g.err, g.host.Err()) }

func (g *gpu) Fallback() error { return g.gaveUp }

func (g *gpu) Scores() (current, best []float64) {
	g.fetch(device.Scores | device.BestScores)
	return g.host.Scores()
}

func (g *gpu) Positions() kernel.Matrix {
	g.fetch(device.Positions)
	return g.host.Positions()
}

func (g *gpu) Particles() *Particles {
	g.fetch(device.Everything)
	return g.host.Particles()
}

func (g *gpu) Edit() *Particles {
	g.deviceStale = true
	return g.Particles()
}

func (g *gpu) Release() {
	g.Edit()
	g.did(g.claim.release())
}

func (g *gpu) Use(rule Rule) {
	g.Release()
	g.host.Use(rule)
	g.pace = 0
}

func (g *gpu) Inform(state *topology.State) {
	g.host.Inform(state)
	switch shape := g.host.shape; {
	case !shape.Regular():
		g.Scores()
	case shape.Layer > 0 && g.stale&device.BestScores != 0:
		g.layers = slice.Resize(g.layers, slice.Parts(g.Len(), shape.Layer))
		g.did(g.claim.PartScores(g.layers))
		state.LayerScores = g.layers
	}
}

func (g *gpu) CycleLeaders() {
	if !g.ready() {
		g.host.CycleLeaders()
		return
	}
	g.stale, g.oneBehind = device.Everything, false
	g.did(g.claim.CycleLeaders())
}

// fetch brings some fields of the host's copy up to date.
func (g *gpu) fetch(fields device.Fields) {
	fields = g.holding(fields) & g.stale
	g.stale &^= fields
	catchUp := g.oneBehind && fields&device.BestScores != 0 && g.stale&device.Scores == 0
	if catchUp {
		fields &^= device.BestScores
	}
	if fields != 0 {
		g.did(g.claim.Download(g.hostCopy(), fields))
	}
	if catchUp {
		g.overScores(g.Len(), g.tasks.catchUp)
	}
}

// holding returns the fields whose memory holds some: the same, unless there are no bests.
func (g *gpu) holding(fields device.Fields) device.Fields {
	if !g.host.swarm.noBests {
		return fields
	}
	if fields&device.Bests != 0 {
		fields |= device.Positions
	}
	if fields&device.BestScores != 0 {
		fields |= device.Scores
	}
	return fields &^ (device.Bests | device.BestScores)
}

// catchUp spares the bus the best scores.
func (g *gpu) catchUp(_, lo, hi int) {
	p := &g.host.swarm.Particles
	for i, own := range p.Scores[lo:hi] {
		p.BestScores[lo+i] = min(p.BestScores[lo+i], own)
	}
}

// kept notes that the device has kept so many iterations.
func (g *gpu) kept(iterations int) {
	g.oneBehind = iterations == 1 && g.stale&device.BestScores == 0
	g.stale |= device.Bests | device.BestScores
}

// overScores runs a task that takes a few operations for each of n scores.
func (g *gpu) overScores(n int, task parallel.Task) {
	const part, copiesPerScore = 1 << 12, 4
	g.host.swarm.Pool.Run(n, part, g.host.swarm.Pool.ThreadsToCopy(n*copiesPerScore), task)
}

func (g *gpu) hostCopy() *device.Particles {
	g.mirror = g.host.swarm.view()
	return &g.mirror
}

// reconsider ends a deferral once the host has proved slow. It is called between iterations.
func (g *gpu) reconsider() {
	if g.first < 0 {
		g.first = g.host.tally.Iteration
	}
	done := time.Duration(g.host.tally.Iteration - g.first)
	g.deferred = !g.hasWaited() || time.Since(g.began) < done*device.SlowIteration
}

// ready makes the device's copy current, and reports whether there is one.
func (g *gpu) ready() bool {
	if g.onHost() || g.Err() != nil {
		return false
	}
	if unclaimed := g.claim.Swarm == nil || g.claim.particles != g.Len(); unclaimed && !g.opened(g.open()) {
		return false
	}
	if g.deviceStale {
		g.deviceStale = false
		return g.did(g.claim.Upload(g.hostCopy(), g.holding(g.lasting())))
	}
	return true
}

// lasting leaves out the fields that are about to be scattered afresh.
func (g *gpu) lasting() device.Fields {
	if g.Placed() {
		return device.Everything
	}
	fields := device.Streams | device.Scores | device.BestScores | device.Notes
	if slices.Min(g.host.swarm.BestScores) < score.Worst {
		fields |= device.Bests
	}
	return fields
}

func (g *gpu) open() (err error) {
	g.deviceStale = true
	if err := g.claim.release(); err != nil {
		return err
	}
	g.claim.particles = g.Len()
	g.claim.Swarm, err = device.Linked.Open(g.index, g.setup())
	return err
}

func (g *gpu) setup() *device.Setup {
	h := g.host
	setup := &device.Setup{
		Particles: g.Len(), Limits: h.swarm.Space.Limits, Boundary: h.swarm.Boundary,
		Shape:   device.Shape{Group: h.shape.Group, Stride: h.shape.Stride, Layer: h.shape.Layer},
		NoBests: h.swarm.noBests, Notes: h.swarm.noteWords,
		Functions: g.functions, Mappings: h.swarm.Space.Mappings(), Sign: h.scorer.Sign,
	}
	share := h.scorer.Share
	setup.GhostsBefore, setup.GhostsAfter = share.Lo, share.Size-share.Hi
	for _, constraint := range h.scorer.Constraints {
		setup.Tolerances = append(setup.Tolerances, constraint.Tolerance)
	}
	setup.Movers, _ = h.rule.Coming(&h.swarm)
	h.rule.SetUpDevice(&h.swarm, setup)
	return setup
}

// did reports whether a call on the swarm succeeded.
func (g *gpu) did(err error) bool {
	if err != nil {
		g.stale = 0 // what it held is lost
	}
	return g.succeeded(err)
}
