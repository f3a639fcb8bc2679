package strategy

import (
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// forces is the cooperation of Yang, Zhu and Wang, "An Orthogonal Multi-Swarm
// Cooperative PSO Algorithm with a Particle Trajectory Knowledge Base". The
// particles of a swarm pull on each other, and so do the swarms. It weighs the
// bodies and picks their partners, and the engine finds the accelerations.
type forces struct {
	device.ForceSetup

	// In a group with more bodies than this, each feels only that many: those
	// at the offsets, which are drawn for each iteration.
	partners int

	bodies device.Forces
	swarms device.Bodies
}

const maxPartners = 1024

func buildMCPSOK(a *Algorithm, set *settings.Reader) {
	a.classic.Topology = topology.Groups(a.Size, set)
	f := &forces{}
	f.Size, f.Literal = a.classic.Topology.Shape().Group, set.Choice("forces", "normalised", "literal") == "literal"
	f.partners = set.Count("partners", 16, 1)
	if f.partners > maxPartners {
		set.Reject("partners", "at most 1024, since the forces take quadratic time")
	}
	f.Particles = device.Law{Strength: set.Number("epsilon", 0.3, 0, maxCoefficient), Repel: set.Number("repel", 1e-6, 0, space.Farthest)}
	f.Swarms = device.Law{Strength: set.Number("delta", 0.3, 0, maxCoefficient), Repel: set.Number("swarm-repel", 1e-3, 0, space.Farthest)}
	if f.Literal { // the forces are all that there is
		a.coefficients = coefficients{first: 1, last: 1, scale: 1}
	}
	a.pusher, a.forces, a.orthogonal = f, f, true
}

func (f *forces) setup(sp *space.Space) *device.ForceSetup {
	f.Scales = sp.Scales
	if f.Literal {
		f.Scales = slices.Repeat([]float64{1}, sp.Dim())
	}
	return &f.ForceSetup
}

func (*forces) QuietFor(int) int { return 1 }

func (f *forces) push(r *Run, rule *move.Classic) {
	scores, _ := r.Engine.Scores()
	particles, count := &f.bodies.Particles, slice.Parts(len(scores), f.Size)
	particles.Masses = append(particles.Masses[:0], scores...)
	for masses := range slices.Chunk(particles.Masses, f.Size) {
		f.weigh(masses, r.Sign)
	}
	f.drawOffsets(particles, f.Size, r.Random)
	f.bodies.Swarms, rule.Forces = nil, &f.bodies

	// The swarms' part grows rarer, so that in the end each can settle.
	left := 1 - r.Passed(r.Tally.Iteration)
	if r.Random.Float64() >= left*left || count == 1 {
		return
	}
	f.swarms.Masses = slice.Resize(f.swarms.Masses, count)[:0]
	for members := range slices.Chunk(scores, f.Size) {
		f.swarms.Masses = append(f.swarms.Masses, score.Mean(members))
	}
	f.weigh(f.swarms.Masses, r.Sign)
	f.drawOffsets(&f.swarms, count, r.Random)
	f.bodies.Swarms = &f.swarms
}

func (f *forces) drawOffsets(bodies *device.Bodies, group int, source *random.Source) {
	bodies.Offsets = bodies.Offsets[:0]
	for k := range min(group-1, f.partners) {
		if group-1 > f.partners {
			k = source.IntN(group - 1)
		}
		bodies.Offsets = append(bodies.Offsets, k+1)
	}
}

// weigh turns a group's scores into masses. Better is heavier, from 0 to 1,
// unless the rule is literal: then the mass is the objective's value.
func (f *forces) weigh(scores []float64, sign float64) {
	best, worst := kernel.Backend{}.Rank(scores, 1)
	for i, own := range scores {
		switch {
		case own == score.Worst:
			scores[i] = 0
		case f.Literal:
			scores[i] = own * sign
		default:
			scores[i] = score.Grade(own, best, worst)
		}
	}
}
