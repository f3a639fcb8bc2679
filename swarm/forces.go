package swarm

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
)

// forces is the cooperation of Yang, Zhu and Wang, "An Orthogonal Multi-Swarm
// Cooperative PSO Algorithm with a Particle Trajectory Knowledge Base". The
// particles of a swarm pull on each other, and so do the swarms.
type forces struct {
	size              int // particles in a swarm
	particles, swarms field
	betweenSwarms     bool // in the iteration in progress
	onDevice          bool // then the host only finds the masses
}

// A field is bodies that pull on the others in their group.
type field struct {
	strength float64
	repel    float64   // the distance within which the pull is a push
	literal  bool      // the rule as printed
	scales   []float64 // of the dimensions, in a distance

	// In a group with more bodies than this, each feels only that many: those
	// at the offsets, which are drawn for each iteration.
	partners int
	offsets  []int

	masses        []float64
	accelerations kernel.Matrix
	centres       kernel.Matrix // the swarms' mean positions
}

const maxPartners = 1024

func buildMCPSOK(a *algorithm, set *settings) {
	f := &forces{size: buildGroups(a, set).size}
	shared := field{literal: set.choice("forces", "normalised", "literal") == "literal", partners: set.count("partners", 16, 1)}
	if shared.partners > maxPartners {
		set.reject("partners", "at most 1024, since the forces take quadratic time")
	}
	f.particles, f.swarms = shared, shared
	f.particles.strength, f.particles.repel = set.number("epsilon", 0.3, 0, maxCoefficient), set.number("repel", 1e-6, 0, farthest)
	f.swarms.strength, f.swarms.repel = set.number("delta", 0.3, 0, maxCoefficient), set.number("swarm-repel", 1e-3, 0, farthest)
	if shared.literal { // the forces are all that there is
		a.coefficients = coefficients{first: 1, last: 1, scale: 1}
	}
	a.pusher, a.orthogonal = f, true
}

func (f *forces) plan(s *Swarm) {
	n, dim := s.particles.len(), s.space.dim()
	count := ceilDiv(n, f.size)
	if f.particles.masses == nil {
		f.particles.allocate(n, s.space)
		f.swarms.allocate(count, s.space)
		f.swarms.centres = kernel.NewMatrix(count, dim)
	}
	f.particles.drawOffsets(f.size, s)
	f.onDevice = s.onGPU()

	// The swarms' part grows rarer, so that in the end each can settle.
	left := 1 - s.passed()
	f.betweenSwarms = s.random.Float64() < left*left && count > 1
	threads := s.pace.threadsToCopy(n * dim * min(f.size, f.particles.partners) * 8)
	s.inParallel(count, kernel.Lanes, threads, (*worker).pullWithinSwarms)
	if f.betweenSwarms {
		f.swarms.drawOffsets(count, s)
		f.swarms.weigh(f.swarms.masses, s.sign)
	}
	if f.betweenSwarms && !f.onDevice {
		s.inParallel(count, kernel.Lanes, threads, (*worker).pullBetweenSwarms)
	}
}

func (f *forces) describe(_ *Swarm, step *device.Step) {
	step.Forces = &device.Forces{Particles: device.Bodies{Masses: f.particles.masses, Offsets: f.particles.offsets}}
	if f.betweenSwarms {
		step.Forces.Swarms = &device.Bodies{Masses: f.swarms.masses, Offsets: f.swarms.offsets}
	}
}

func (f *forces) push(_ *worker, lo, hi int) kernel.Matrix {
	return f.particles.accelerations.Slice(lo, hi)
}

// pullWithinSwarms handles some swarms' particles, and finds their centres.
func (w *worker) pullWithinSwarms(first, end int) {
	s := w.swarm
	f, p := s.algorithm.pusher.(*forces), s.particles
	for k := first; k < end; k++ {
		lo, hi := k*f.size, min((k+1)*f.size, p.len())
		f.swarms.masses[k] = meanScore(p.scores[lo:hi])
		copy(f.particles.masses[lo:hi], p.scores[lo:hi])
		f.particles.weigh(f.particles.masses[lo:hi], s.sign)
		if f.onDevice {
			continue
		}
		for i := lo; i < hi; i++ {
			f.particles.accelerate(w, p.x, i, lo, hi)
		}
		for d := 0; f.betweenSwarms && d < p.x.Dim(); d++ {
			centre, share := 0.0, 1/float64(hi-lo)
			for i := lo; i < hi; i++ {
				centre = math.FMA(p.x.At(i, d), share, centre)
			}
			f.swarms.centres.Set(k, d, centre)
		}
	}
}

// pullBetweenSwarms adds some swarms' acceleration to that of their particles.
func (w *worker) pullBetweenSwarms(first, end int) {
	f := w.swarm.algorithm.pusher.(*forces)
	own, shared := f.particles.accelerations, f.swarms.accelerations
	for k := first; k < end; k++ {
		f.swarms.accelerate(w, f.swarms.centres, k, 0, shared.Len())
		for i := k * f.size; i < min((k+1)*f.size, own.Len()); i++ {
			for d := range own.Dim() {
				own.Set(i, d, own.At(i, d)+shared.At(k, d))
			}
		}
	}
}

// meanScore leaves out the particles that have no score.
func meanScore(scores []float64) float64 {
	mean, count := 0.0, 0.0
	for _, score := range scores {
		if score < worstScore {
			count++
			mean = math.FMA(score, 1/count, mean-mean/count)
		}
	}
	if count == 0 {
		return worstScore
	}
	return mean
}

func (f *field) allocate(bodies int, sp *space) {
	f.masses, f.accelerations, f.scales = make([]float64, bodies), kernel.NewMatrix(bodies, sp.dim()), f.scalesIn(sp)
}

func (f *field) scalesIn(sp *space) []float64 {
	if f.literal {
		return slices.Repeat([]float64{1}, sp.dim())
	}
	return sp.scales
}

func (f *field) drawOffsets(group int, s *Swarm) {
	f.offsets = f.offsets[:0]
	for k := range min(group-1, f.partners) {
		if group-1 > f.partners {
			k = s.dice.IntN(group - 1)
		}
		f.offsets = append(f.offsets, k+1)
	}
}

// weigh turns a group's scores into masses. Better is heavier, from 0 to 1,
// unless the rule is literal: then the mass is the objective's value.
func (f *field) weigh(scores []float64, sign float64) {
	best, worst := kernel.Backend{}.Rank(scores, 1)
	for i, score := range scores {
		switch {
		case score == worstScore:
			scores[i] = 0
		case f.literal:
			scores[i] = score * sign
		default:
			scores[i] = grade(score, best, worst)
		}
	}
}

// accelerate finds the pull on body i of its partners among those from lo to hi.
//
// The printed pull is mass/distance, which grows without bound as a swarm
// closes in. Here the distance is softened by the partners' own spread, and
// the pull is scaled by it, so it shrinks with the swarm.
func (f *field) accelerate(w *worker, bodies kernel.Matrix, i, lo, hi int) {
	offsets, dim := f.offsets[:min(len(f.offsets), hi-lo-1)], bodies.Dim()
	w.scratch = resize(w.scratch, 2*dim+len(offsets))
	own, sum, distances := w.scratch[:dim], w.scratch[dim:2*dim], w.scratch[2*dim:]
	partner := func(k int) int { return lo + wrap(i-lo+offsets[k], hi-lo) }

	bodies.Load(i, own)
	spread, total := 0.0, f.masses[i]
	for k := range offsets {
		j, distance := partner(k), 0.0
		for d, scale := range f.scales {
			gap := (bodies.At(j, d) - own[d]) * scale
			distance = math.FMA(gap, gap, distance)
		}
		distances[k], spread, total = distance, spread+distance, total+f.masses[j]
	}
	spread /= float64(len(offsets))

	clear(sum)
	for k, distance := range distances {
		j := partner(k)
		pull := f.strength * f.masses[j] / distance
		if !f.literal {
			pull = f.strength * f.masses[j] / total * (spread / (distance + spread))
		}
		if distance < f.repel*f.repel {
			pull = -pull
		}
		for d := 0; d < dim && finite(pull); d++ { // coincident bodies have no pull
			sum[d] = math.FMA(pull, bodies.At(j, d)-own[d], sum[d])
		}
	}
	f.accelerations.Store(i, sum)
}
