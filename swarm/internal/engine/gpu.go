package engine

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
)

// gpu is the engine that keeps the particles on a device. Scores stay current on the
// host. Its copy of the rest is only brought up to date when something needs it.
type gpu struct {
	host     *cpu // holds that copy, and does what the device cannot
	index    int
	optional bool // the host takes over if the device cannot be opened
	gaveUp   bool // and it has
	setup    device.Setup
	claim    *claim
	err      error

	// Which side's copy is out of date.
	hostPositionsStale, hostStateStale, deviceStale bool

	step                               device.Step
	leaders                            []int32
	leadTask                           parallel.Task
	social, values, scores, violations []float64
	found                              score.Record
	hasScores                          bool // the values on the device rank to the batch's scores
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
	return s.Blueprints() != nil && !s.Repairs() && s.Cache == nil
}

func newGPU(host *cpu, index int, optional bool) *gpu {
	g := &gpu{host: host, index: index, optional: optional, claim: &claim{}, deviceStale: true, found: score.NewRecord(host.space.Dim())}
	g.setup = device.Setup{
		Limits: host.space.Limits, Boundary: host.setup.Boundary, Cognitive: host.setup.Cognitive, Social: host.setup.Social,
		Functions: host.scorer.Blueprints(), Forces: host.setup.Forces,
	}
	g.leadTask = g.leadBlock
	runtime.AddCleanup(g, func(c *claim) { _ = c.release() }, g.claim)
	return g
}

func (g *gpu) Name() string {
	if g.gaveUp {
		return g.host.Name()
	}
	return cudaName
}

func (g *gpu) Len() int                          { return g.host.Len() }
func (g *gpu) Placed() bool                      { return g.host.Placed() }
func (g *gpu) Scores() (current, best []float64) { return g.host.Scores() }
func (g *gpu) Err() error                        { return cmp.Or(g.err, g.host.Err()) }

func (g *gpu) Positions() kernel.Matrix {
	if g.hostPositionsStale {
		g.hostPositionsStale = false
		g.did(g.claim.Download(g.hostCopy(), true))
	}
	return g.host.Positions()
}

func (g *gpu) Particles() *Particles {
	if g.hostStateStale {
		g.hostPositionsStale, g.hostStateStale = false, false
		g.did(g.claim.Download(g.hostCopy(), false))
	}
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

func (g *gpu) hostCopy() *device.Particles {
	p := &g.host.particles
	return &device.Particles{X: p.X, V: p.V, Best: p.Best, Streams: p.Streams, BestScores: p.BestScores}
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
		return g.did(g.claim.Upload(g.hostCopy()))
	}
	return true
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
		g.hostPositionsStale, g.hostStateStale = false, false // what it held is lost
		g.err = cmp.Or(g.err, fmt.Errorf("GPU %d: %w", g.index, err))
	}
	return err == nil
}
