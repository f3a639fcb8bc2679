package engine

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/starling-pso/starling/internal/device"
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
	host     *cpu // holds that copy, and does what the device cannot
	index    int
	optional bool // the host takes over if the device cannot be opened
	gaveUp   bool // and it has
	setup    device.Setup
	claim    *claim
	err      error

	stale       device.Fields // of the host's copy
	oneBehind   bool          // its best scores lack only the last iteration's scores
	deviceStale bool
	mirror      device.Particles
	sampled     []float64

	step    device.Step
	leaders []int32
	social  []float64
	layers  []float64
	pace    time.Duration // of the last fused iterations, each
	tasks   struct{ lead, catchUp, rank parallel.Task }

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
}

func (c *claim) release() error {
	held := c.Swarm
	if held == nil {
		return nil
	}
	c.Swarm = nil
	return held.Close()
}

func checkDevice(index int) error {
	if device.Linked == nil {
		return errors.New(`back end "cuda" is not built into this program: see docs/cuda.md`)
	}
	names, err := device.Linked.Devices()
	if err == nil && (index < 0 || index >= len(names)) {
		err = fmt.Errorf("there is no GPU number %d: choose from 0 to %d", index, len(names)-1)
	}
	return err
}

// suitsDevice is false where copying would cost more than a device saves.
func suitsDevice(s *evaluation.Scorer) bool {
	return s.Specs() != nil && !s.Repairs() && s.Cache == nil
}

func newGPU(host *cpu, index int, optional bool) *gpu {
	g := &gpu{host: host, index: index, optional: optional, claim: &claim{}, deviceStale: true, found: score.NewRecord(host.space.Dim())}
	g.setup = device.Setup{
		Limits: host.space.Limits, Boundary: host.setup.Boundary, Cognitive: host.setup.Cognitive, Social: host.setup.Social,
		Shape:     device.Shape{Group: host.shape.Group, Stride: host.shape.Stride, Layer: host.shape.Layer},
		Functions: host.scorer.Specs(), Sign: host.scorer.Sign, Forces: host.setup.Forces,
	}
	for _, constraint := range host.scorer.Constraints {
		g.setup.Tolerances = append(g.setup.Tolerances, constraint.Tolerance)
	}
	g.tasks.lead, g.tasks.catchUp, g.tasks.rank = g.leadBlock, g.catchUp, g.rankPart
	runtime.AddCleanup(g, func(c *claim) { _ = c.release() }, g.claim)
	return g
}

func (g *gpu) Name() string {
	if g.gaveUp {
		return g.host.Name()
	}
	return cudaName
}

func (g *gpu) Len() int     { return g.host.Len() }
func (g *gpu) Placed() bool { return g.host.Placed() }
func (g *gpu) Err() error   { return cmp.Or(g.err, g.host.Err()) }

func (g *gpu) Scores() (current, best []float64) {
	g.fetch(device.Scores | device.BestScores)
	return g.host.Scores()
}

func (g *gpu) Positions() kernel.Matrix {
	g.fetch(device.Positions)
	return g.host.Positions()
}

func (g *gpu) SomePositions(stride int) kernel.Matrix {
	x := g.host.Positions()
	if g.stale&device.Positions == 0 {
		return x
	}
	g.sampled = slice.Resize(g.sampled, slice.Parts(x.Len(), stride)*x.Dim())
	if g.did(g.claim.Positions(0, stride, g.sampled)) {
		for k := range slice.Parts(x.Len(), stride) {
			x.Store(k*stride, g.sampled[k*x.Dim():][:x.Dim()])
		}
	}
	return x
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
	fields &= g.stale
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

// catchUp spares the bus the best scores.
func (g *gpu) catchUp(_, lo, hi int) {
	p := &g.host.particles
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
	g.host.pool.Run(n, part, g.host.pool.ThreadsToCopy(n*copiesPerScore), task)
}

func (g *gpu) hostCopy() *device.Particles {
	p := &g.host.particles
	g.mirror = device.Particles{X: p.X, V: p.V, Best: p.Best, Streams: p.Streams, Scores: p.Scores, BestScores: p.BestScores}
	return &g.mirror
}

// ready makes the device's copy current, and reports whether there is one.
func (g *gpu) ready() bool {
	if g.gaveUp || g.Err() != nil {
		return false
	}
	if g.claim.Swarm == nil || g.setup.Particles != g.Len() {
		err := g.open()
		g.gaveUp = err != nil && g.optional
		if g.gaveUp || !g.did(err) {
			return false
		}
	}
	if g.deviceStale {
		g.deviceStale = false
		return g.did(g.claim.Upload(g.hostCopy(), g.lasting()))
	}
	return true
}

// lasting leaves out the fields that are about to be scattered afresh.
func (g *gpu) lasting() device.Fields {
	if g.Placed() {
		return device.Everything
	}
	fields := device.Streams | device.Scores | device.BestScores
	if slices.Min(g.host.particles.BestScores) < score.Worst {
		fields |= device.Bests
	}
	return fields
}

func (g *gpu) open() (err error) {
	g.deviceStale = true
	if err := g.claim.release(); err != nil {
		return err
	}
	g.setup.Particles, g.setup.Mappings = g.Len(), g.host.space.Mappings()
	g.claim.Swarm, err = device.Linked.Open(g.index, new(g.setup)) // a copy, or the claim would keep g alive
	return err
}

// did reports whether a call succeeded, and otherwise keeps its error.
func (g *gpu) did(err error) bool {
	if err != nil {
		g.stale = 0 // what it held is lost
		g.err = cmp.Or(g.err, fmt.Errorf("GPU %d: %w", g.index, err))
	}
	return err == nil
}
