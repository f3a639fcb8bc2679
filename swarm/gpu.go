package swarm

import (
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"

	"github.com/starling-pso/starling/internal/blueprint"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// A gpu keeps the particles on a device. Scores stay current on the host. Its
// copy of the rest is only brought up to date when something there needs it.
type gpu struct {
	index    int
	optional bool // the CPU takes over if the device cannot be opened
	setup    device.Setup
	swarm    device.Swarm // nil while it holds no memory

	// Which side's copy is out of date.
	hostPositionsStale, hostStateStale, deviceStale bool

	step           device.Step
	leaders        []int32
	social, values []float64
	hasScores      bool // the values on the device rank to the batch's scores
}

const cudaName = "cuda"

// selectBackend chooses the CPU's kernels, which a GPU needs beside it, and the
// GPU itself if one is asked for or is worth having.
func (s *Swarm) selectBackend(o *Options) (err error) {
	name, automatic := o.Backend, o.Backend == "" || o.Backend == "auto"
	if name == cudaName {
		name = ""
	}
	if s.backend, err = kernel.Select(name); err != nil {
		return err
	}
	if o.Backend != cudaName && (!automatic || !device.Worthwhile(s.algorithm.size, s.space.dim())) {
		return nil
	}
	if err := checkDevice(o.Device); err != nil {
		if automatic && o.Device == 0 {
			return nil
		}
		return err
	}
	s.gpu = &gpu{index: o.Device, optional: automatic, deviceStale: true}
	runtime.AddCleanup(s, func(g *gpu) { _ = g.close() }, s.gpu) // for a swarm that is abandoned
	return nil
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

// describeToGPU needs a worker, whose evaluators know whether a device can
// stand in for them.
func (s *Swarm) describeToGPU() {
	g, a, w := s.gpu, s.algorithm, s.workers[0]
	g.setup = device.Setup{Limits: s.space.limits, Boundary: a.boundary, Cognitive: w.motion.Cognitive, Social: w.motion.Social[0]}
	for _, evaluator := range slices.Insert(slices.Clone(w.constraints), 0, w.evaluator) {
		source, ok := evaluator.(blueprint.Source)
		if !ok {
			g.setup.Functions = nil
			break
		}
		g.setup.Functions = append(g.setup.Functions, source.Blueprint())
	}
	for _, m := range s.space.mappings {
		mapping := device.Mapping{Dim: m.dim, Op: m.op(), Lower: m.lower, Upper: m.upper, Keys: slices.Sorted(maps.Keys(m.exact))}
		for _, key := range mapping.Keys {
			mapping.Values = append(mapping.Values, m.exact[key])
		}
		g.setup.Mappings = append(g.setup.Mappings, mapping)
	}
	if f, ok := a.pusher.(*forces); ok {
		g.setup.Forces = &device.ForceSetup{
			Size: f.size, Literal: f.particles.literal, Scales: f.particles.scalesIn(s.space),
			Particles: device.Law{Strength: f.particles.strength, Repel: f.particles.repel},
			Swarms:    device.Law{Strength: f.swarms.strength, Repel: f.swarms.repel},
		}
	}
	if g.optional && (g.setup.Functions == nil || s.repairs() || a.recall != nil) { // copying would cost more than it saves
		s.gpu = nil
	}
}

func (p *particles) forDevice() *device.Particles {
	return &device.Particles{X: p.x, V: p.v, Best: p.best, Streams: p.streams, BestScores: p.bestScores}
}

// onGPU makes the device's copy current, and reports whether there is one.
func (s *Swarm) onGPU() bool {
	g := s.gpu
	if g == nil || s.failure != nil {
		return false
	}
	if n := s.particles.len(); g.swarm == nil || g.setup.Particles != n {
		err := g.close()
		if g.setup.Particles = n; err == nil {
			g.swarm, err = device.Linked.Open(g.index, &g.setup)
		}
		if err != nil && g.optional {
			s.gpu = nil
			return false
		}
		if !s.gpuDid(err) {
			return false
		}
	}
	if g.deviceStale {
		g.deviceStale = false
		return s.gpuDid(g.swarm.Upload(s.particles.forDevice()))
	}
	return true
}

// gpuDid reports whether a call succeeded, and otherwise ends the run.
func (s *Swarm) gpuDid(err error) bool {
	if err != nil {
		s.gpu.hostPositionsStale, s.gpu.hostStateStale = false, false // what it held is lost
		s.fail(fmt.Errorf("GPU %d: %w", s.gpu.index, err))
	}
	return err == nil
}

// fetchPositions makes the host's positions current.
func (s *Swarm) fetchPositions() {
	if g := s.gpu; g != nil && g.hostPositionsStale {
		g.hostPositionsStale = false
		s.gpuDid(g.swarm.Download(s.particles.forDevice(), true))
	}
}

// fetchParticles makes all of the host's copy current.
func (s *Swarm) fetchParticles() {
	if g := s.gpu; g != nil && g.hostStateStale {
		g.hostPositionsStale, g.hostStateStale = false, false
		s.gpuDid(g.swarm.Download(s.particles.forDevice(), false))
	}
}

// takeParticles is fetchParticles for a caller that goes on to change them.
func (s *Swarm) takeParticles() {
	if s.fetchParticles(); s.gpu != nil {
		s.gpu.deviceStale = true
	}
}

// releaseGPU frees the device. A later iteration claims it again.
func (s *Swarm) releaseGPU() {
	if s.takeParticles(); s.gpu != nil {
		s.gpuDid(s.gpu.close())
	}
}

func (g *gpu) close() error {
	swarm := g.swarm
	if g.swarm, g.deviceStale = nil, true; swarm == nil {
		return nil
	}
	return swarm.Close()
}
