package move

import (
	"math"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/moves"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// clpso is the comprehensive learning of Liang, Qin, Suganthan and Baskar:
//
//	v = w*v + c*r*(exemplar - x)
//
// Each coordinate of a particle's exemplar is that of its own best, or of another's. It
// chooses them again after some iterations without a gain.
type clpso struct {
	unplanned
	strength float64
	gap      int // those iterations
}

// A particle's notes are these, and then the source of each coordinate of its exemplar.
const (
	patienceNote = iota // the iterations left for a gain; zero before the first choice
	scoreNote           // a hash of its best score, which changes with a gain
	firstSourceNote
)

// CLPSO builds that rule.
func CLPSO(c *Config, set *settings.Reader) engine.Rule {
	c.ExtraPoints = 0.5 // the notes
	return &clpso{strength: c.Scale * set.Number("c", 1.49445, 0, MaxCoefficient), gap: set.Count("gap", 7, 1)}
}

func (*clpso) Needs(s *engine.Swarm) engine.Needs {
	return engine.Needs{Shape: topology.Shape{Reach: s.Len()}, Notes: firstSourceNote + s.Space.Dim()}
}

func (c *clpso) SetUpDevice(_ *engine.Swarm, setup *device.Setup) {
	setup.Rule, setup.Cognitive = device.CLPSO{Gap: c.gap}, c.strength
}

func (c *clpso) NewMover(s *engine.Swarm) engine.Mover {
	m := &clpsoMover{motion: newMotion(s, c.strength, 0), gap: uint32(c.gap), kernels: moves.For(s.Backend)}
	m.Best = m.Leader // the exemplars
	return m
}

type clpsoMover struct {
	motion
	gap     uint32
	kernels *moves.Kernels
}

func (m *clpsoMover) Move(step *engine.Step, ahead, lo, hi int) (overshoots []float64) {
	const lanes = kernel.Lanes
	s := m.swarm
	for tile := lo; tile < hi; tile += lanes {
		notes := s.TileNotes(tile)
		for i := tile; i < min(tile+lanes, hi); i++ {
			m.review(i, notes[i-tile:])
		}
		m.kernels.Pick(m.Best.Data()[(tile-lo)*s.Best.Dim():], s.Best, notes[firstSourceNote*lanes:])
	}
	m.take(lo, hi, step.Inertias[ahead])
	return m.run()
}

// review renews the exemplar of particle i if its patience has run out. Its notes are a
// tile's width apart.
func (m *clpsoMover) review(i int, notes []uint32) {
	const lanes = kernel.Lanes
	patience, noted := &notes[patienceNote*lanes], &notes[scoreNote*lanes]
	bits := math.Float64bits(m.swarm.BestScores[i])
	hash := uint32(bits ^ bits>>32)
	switch gained := hash != *noted; {
	case *patience == 0, *patience == 1 && !gained:
		m.choose(i, notes[firstSourceNote*lanes:])
		*patience = m.gap
	case gained:
		*patience = m.gap
	default:
		*patience--
	}
	*noted = hash
}

// choose takes each coordinate from another particle by chance, and at least one.
func (m *clpsoMover) choose(i int, sources []uint32) {
	s := m.swarm
	stream, dim, learns := moves.LoadStream(s.Streams.Data(), i), s.X.Dim(), false
	threshold := uint64(learningChance(i, s.Len()) * (1 << 32))
	for d := range dim {
		source := i
		if stream.Uint64()>>32 < threshold {
			source, learns = m.tournament(i, stream.Uint64()), true
		}
		sources[d*kernel.Lanes] = uint32(source)
	}
	if !learns {
		d := below(dim, stream.Uint64()>>32)
		sources[d*kernel.Lanes] = uint32(m.tournament(i, stream.Uint64()))
	}
	moves.StoreStream(s.Streams.Data(), i, stream)
}

// learningChance rises exponentially across the swarm, from 0.05 to 0.5.
func learningChance(i, n int) float64 {
	const span = 22025.465794806718 // e^10 - 1
	growth := kernel.Exp(float64(10*i)/float64(max(n-1, 1))) - 1
	return math.FMA(growth, 0.45/span, 0.05)
}

// tournament returns the better of two random particles other than i, if there are others.
func (m *clpsoMover) tournament(i int, word uint64) int {
	n, scores := m.swarm.Len(), m.swarm.BestScores
	other := func(bits uint64) int {
		j := i + 1 + below(n-1, bits)
		if j >= n {
			j -= n
		}
		return j
	}
	first, second := other(word>>32), other(word&math.MaxUint32)
	if scores[second] < scores[first] {
		return second
	}
	return first
}

// below turns 32 random bits into a number from 0 up to n.
func below(n int, bits uint64) int { return int(bits * uint64(n) >> 32) }
