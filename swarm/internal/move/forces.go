package move

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// forces finds the accelerations of a [device.Forces]: the particles of a swarm pull
// on each other, and so do the swarms' centres. With the portable kernels of package
// tiles, it is the specification for a device.
type forces struct {
	setup             *device.ForceSetup
	particles, swarms field
	positions         kernel.Matrix
	centres           kernel.Matrix // the swarms' mean positions
	centreBodies      tiles.Bodies

	backend                 kernel.Backend
	linalg                  *linalg.Kernels
	tiles                   *tiles.Kernels
	pool                    *parallel.Pool
	workers                 []*forceWorker
	withinTask, betweenTask parallel.Task
}

// A field is bodies that pull on the others in their group.
type field struct {
	bodies        *device.Bodies
	accelerations kernel.Matrix
}

// A forceWorker is the scratch space of one goroutine.
type forceWorker struct {
	within, between *tiles.Puller
	bodies          tiles.Bodies
	rows, centre    []float64     // a tile's points one after another, and a swarm's mean
	shared          kernel.Matrix // a tile of the accelerations of its particles' swarms
	picks           [kernel.Lanes]int
}

func newForces(setup *device.ForceSetup, backend kernel.Backend, pool *parallel.Pool) *forces {
	f := &forces{setup: setup, backend: backend, linalg: linalg.For(backend), tiles: tiles.For(backend), pool: pool}
	f.withinTask, f.betweenTask = f.pullWithinSwarms, f.pullBetweenSwarms
	return f
}

// hire makes sure that there are n workers.
func (f *forces) hire(n int) {
	puller := func(law device.Law) *tiles.Puller {
		return f.tiles.NewPuller(tiles.Law{Strength: law.Strength, Repel: law.Repel, Literal: f.setup.Literal, Scales: f.setup.Scales})
	}
	for dim := len(f.setup.Scales); len(f.workers) < n; {
		f.workers = append(f.workers, &forceWorker{
			within: puller(f.setup.Particles), between: puller(f.setup.Swarms),
			rows: make([]float64, kernel.Lanes*dim), centre: make([]float64, dim), shared: kernel.NewMatrix(kernel.Lanes, dim),
		})
	}
}

// accelerate leaves each particle's acceleration in f.particles. A part is a tile's
// worth of swarms, so that its particles start on a tile too.
func (f *forces) accelerate(positions kernel.Matrix, bodies *device.Forces) {
	n, dim := positions.Len(), positions.Dim()
	count := slice.Parts(n, f.setup.Size)
	if f.centres.Len() == 0 {
		f.particles.accelerations = kernel.NewMatrix(n, dim)
		f.swarms.accelerations, f.centres = kernel.NewMatrix(count, dim), kernel.NewMatrix(count, dim)
	}
	f.positions, f.particles.bodies, f.swarms.bodies = positions, &bodies.Particles, bodies.Swarms
	threads := f.pool.ThreadsToCopy(n * dim * len(bodies.Particles.Offsets))
	f.hire(parallel.Workers(count, kernel.Lanes, threads))
	f.pool.Run(count, kernel.Lanes, threads, f.withinTask)
	if bodies.Swarms != nil {
		f.tiles.Load(&f.centreBodies, f.centres, bodies.Swarms.Masses, count)
		f.pool.Run(count, kernel.Lanes, threads, f.betweenTask)
	}
}

// members returns the particles of the swarms from first up to end.
func (f *forces) members(first, end int) (lo, hi int) {
	return first * f.setup.Size, min(end*f.setup.Size, f.positions.Len())
}

// pullWithinSwarms handles some swarms' particles, and finds their centres.
func (f *forces) pullWithinSwarms(worker, first, end int) {
	w, size, bodies := f.workers[worker], f.setup.Size, f.particles.bodies
	lo, hi := f.members(first, end)
	accelerations, n := f.particles.accelerations.Slice(lo, hi), hi-lo
	f.tiles.Load(&w.bodies, f.positions.Slice(lo, hi), bodies.Masses[lo:], size)
	whole := n - n%size
	w.within.Pull(accelerations, &w.bodies, 0, whole, 0, size, bodies.Offsets)
	if whole < n { // the last swarm is short
		w.within.Pull(accelerations, &w.bodies, whole, n, whole, n-whole, bodies.Offsets)
	}
	for k := first; f.swarms.bodies != nil && k < end; k++ {
		f.findCentre(w, k)
	}
}

// findCentre must take a part's swarms in order, since they share the tile in w.rows.
func (f *forces) findCentre(w *forceWorker, k int) {
	dim := len(w.centre)
	lo, hi := f.members(k, k+1)
	clear(w.centre)
	for i := lo; i < hi; i++ {
		lane := i % kernel.Lanes
		if lane == 0 {
			f.linalg.ToRows(w.rows, dim, f.positions.Slice(i, i+kernel.Lanes))
		}
		f.linalg.AddScaled(w.centre, 1/float64(hi-lo), w.rows[lane*dim:])
	}
	f.centres.Store(k, w.centre)
}

// pullBetweenSwarms adds some swarms' acceleration to that of their particles.
func (f *forces) pullBetweenSwarms(worker, first, end int) {
	w, own, shared := f.workers[worker], f.particles.accelerations, f.swarms.accelerations
	w.between.Pull(shared, &f.centreBodies, first, end, 0, shared.Len(), f.swarms.bodies.Offsets)
	lo, hi := f.members(first, end)
	for ; lo+kernel.Lanes <= hi; lo += kernel.Lanes {
		for lane := range w.picks {
			w.picks[lane] = (lo + lane) / f.setup.Size
		}
		f.backend.Gather(w.shared, shared, w.picks[:])
		f.linalg.AddScaled(own.Slice(lo, lo+kernel.Lanes).Data(), 1, w.shared.Data())
	}
	for i := lo; i < hi; i++ { // the padding is not pushed
		for d := range own.Dim() {
			own.Set(i, d, own.At(i, d)+shared.At(i/f.setup.Size, d))
		}
	}
}
