package engine

import (
	"math"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// forces finds the accelerations of a [device.Forces]: the particles of a swarm pull
// on each other, and so do the swarms' centres. It is the specification for a device.
type forces struct {
	size              int // particles in a swarm
	particles, swarms field
	centres           kernel.Matrix // the swarms' mean positions
	positions         kernel.Matrix

	pool                    *parallel.Pool
	scratch                 [][]float64 // for each worker
	withinTask, betweenTask parallel.Task
}

// A field is bodies that pull on the others in their group.
type field struct {
	device.Law
	literal       bool      // the rule as printed
	scales        []float64 // of the dimensions, in a distance
	bodies        *device.Bodies
	accelerations kernel.Matrix
}

func newForces(setup *device.ForceSetup, pool *parallel.Pool) *forces {
	f := &forces{
		size: setup.Size, pool: pool, scratch: make([][]float64, pool.Threads()),
		particles: field{Law: setup.Particles, literal: setup.Literal, scales: setup.Scales},
		swarms:    field{Law: setup.Swarms, literal: setup.Literal, scales: setup.Scales},
	}
	f.withinTask, f.betweenTask = f.pullWithinSwarms, f.pullBetweenSwarms
	return f
}

// accelerate leaves each particle's acceleration in f.particles.
func (f *forces) accelerate(positions kernel.Matrix, bodies *device.Forces) {
	const copiesPerPull = 8 // roughly, in cost
	n, dim := positions.Len(), positions.Dim()
	count := slice.Parts(n, f.size)
	if f.centres.Len() == 0 {
		f.particles.accelerations = kernel.NewMatrix(n, dim)
		f.swarms.accelerations, f.centres = kernel.NewMatrix(count, dim), kernel.NewMatrix(count, dim)
	}
	f.positions, f.particles.bodies, f.swarms.bodies = positions, &bodies.Particles, bodies.Swarms
	threads := f.pool.ThreadsToCopy(n * dim * len(bodies.Particles.Offsets) * copiesPerPull)
	f.pool.Run(count, kernel.Lanes, threads, f.withinTask)
	if bodies.Swarms != nil {
		f.pool.Run(count, kernel.Lanes, threads, f.betweenTask)
	}
}

// pullWithinSwarms handles some swarms' particles, and finds their centres.
func (f *forces) pullWithinSwarms(worker, first, end int) {
	x := f.positions
	for k := first; k < end; k++ {
		lo, hi := k*f.size, min((k+1)*f.size, x.Len())
		for i := lo; i < hi; i++ {
			f.particles.pull(&f.scratch[worker], x, i, lo, hi)
		}
		for d := 0; f.swarms.bodies != nil && d < x.Dim(); d++ {
			centre, share := 0.0, 1/float64(hi-lo)
			for i := lo; i < hi; i++ {
				centre = math.FMA(x.At(i, d), share, centre)
			}
			f.centres.Set(k, d, centre)
		}
	}
}

// pullBetweenSwarms adds some swarms' acceleration to that of their particles.
func (f *forces) pullBetweenSwarms(worker, first, end int) {
	own, shared := f.particles.accelerations, f.swarms.accelerations
	for k := first; k < end; k++ {
		f.swarms.pull(&f.scratch[worker], f.centres, k, 0, shared.Len())
		for i := k * f.size; i < min((k+1)*f.size, own.Len()); i++ {
			for d := range own.Dim() {
				own.Set(i, d, own.At(i, d)+shared.At(k, d))
			}
		}
	}
}

// pull finds the acceleration of body i by its partners among those from lo to hi.
//
// The printed pull is mass/distance, which grows without bound as a swarm
// closes in. Here the distance is softened by the partners' own spread, and
// the pull is scaled by it, so it shrinks with the swarm.
func (f *field) pull(scratch *[]float64, positions kernel.Matrix, i, lo, hi int) {
	masses, dim := f.bodies.Masses, positions.Dim()
	offsets := f.bodies.Offsets[:min(len(f.bodies.Offsets), hi-lo-1)]
	*scratch = slice.Resize(*scratch, 2*dim+len(offsets))
	own, sum, distances := (*scratch)[:dim], (*scratch)[dim:2*dim], (*scratch)[2*dim:]
	partner := func(k int) int { return lo + slice.Wrap(i-lo+offsets[k], hi-lo) }

	positions.Load(i, own)
	spread, total := 0.0, masses[i]
	for k := range offsets {
		j, distance := partner(k), 0.0
		for d, scale := range f.scales {
			gap := (positions.At(j, d) - own[d]) * scale
			distance = math.FMA(gap, gap, distance)
		}
		distances[k], spread, total = distance, spread+distance, total+masses[j]
	}
	spread /= float64(len(offsets))

	clear(sum)
	for k, distance := range distances {
		j := partner(k)
		pull := f.Strength * masses[j] / distance
		if !f.literal {
			pull = f.Strength * masses[j] / total * (spread / (distance + spread))
		}
		if distance < f.Repel*f.Repel {
			pull = -pull
		}
		for d := 0; d < dim && score.Finite(pull); d++ { // coincident bodies have no pull
			sum[d] = math.FMA(pull, positions.At(j, d)-own[d], sum[d])
		}
	}
	f.accelerations.Store(i, sum)
}
