// Package bench measures Starling's kernels, iterations and algorithms on this machine,
// against plain Go and against what the machine can do at most.
// docs/performance.md has the method and the figures.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// Options choose what to measure. The zero value takes about 15 seconds.
type Options struct {
	Backend string // empty or "auto" for all that the CPU has
	Device  int    // the GPU, for "cuda"
	Devices []int  // or several, which share each swarm
	Sizes   []Size // of the whole iterations; nil for a small, a middling and a large one
	Rounds  int    // each figure is the median of this many; zero for 5

	// Problem, if set, is measured in place of the kernels and the test function.
	// Only the Particles of the Sizes count then.
	Problem *swarm.Problem

	// Plain, if set, times the Problem's objective as Go compiles it, to be its yardstick on
	// the CPU. It evaluates some points for about 10 ms, and returns the nanoseconds for one.
	Plain func(ctx context.Context, points [][]float64) (float64, error)
}

// PlainGo is the Backend of a [Timing] that [Options.Plain] has taken.
const PlainGo = "go"

// A Size is a number of particles and of dimensions.
type Size struct {
	Particles int `json:"particles"`
	Dim       int `json:"dim"`
}

func (s Size) String() string { return fmt.Sprintf("%dx%d", s.Particles, s.Dim) }

func (s Size) coordinates() float64 { return float64(s.Particles) * float64(s.Dim) }

// A Report holds figures for one thread. Times are in nanoseconds for one
// coordinate of one particle.
type Report struct {
	CPU        string `json:"cpu"`
	Go         string `json:"go"`
	Kernels    []Row  `json:"kernels,omitempty"`
	Iterations []Row  `json:"iterations,omitempty"`

	// AllKernels has every vector kernel. Objective has that of [Options.Problem], alone
	// and in a ring. The yardstick of both is the portable back end, or [Options.Plain].
	AllKernels []Timing `json:"all_kernels,omitempty"`
	Objective  []Timing `json:"objective,omitempty"`

	// Algorithms has each on the fastest back end that was asked for, with ring as the yardstick.
	Algorithms []Timing `json:"algorithms,omitempty"`

	GPU *GPUReport `json:"gpu,omitempty"` // in their place, for "cuda"
}

// A Row is one piece of work on one back end.
type Row struct {
	Work    string  `json:"work"`
	Backend string  `json:"backend"`
	Nanos   float64 `json:"ns_per_coordinate"`

	// PlainNanos is the time of plain Go, and SpeedUp is the median ratio of that
	// to Nanos within a round.
	PlainNanos float64 `json:"plain_ns_per_coordinate"`
	SpeedUp    float64 `json:"speed_up"`

	// The machine's limits at this vector width: its peak of multiply-adds, and
	// how fast it streams positions, velocities and bests of this size with no
	// other work. The shares say how near the work comes to each.
	PeakGFLOPS  float64 `json:"peak_gflops,omitempty"`
	PeakShare   float64 `json:"fma_share,omitempty"`
	StreamGBs   float64 `json:"stream_gb_per_second,omitempty"`
	StreamShare float64 `json:"stream_share,omitempty"`
}

// Run measures. Nothing else should use the machine meanwhile.
func Run(ctx context.Context, options Options) (*Report, error) {
	report := &Report{CPU: cpuid.CPU.BrandName, Go: runtime.Version()}
	if options.Problem != nil && options.Problem.Objective == nil {
		return nil, errors.New("the problem has no objective to measure")
	}
	if options.Backend == "cuda" {
		var err error
		report.GPU, err = measureGPU(ctx, options)
		return report, err
	}

	backends := kernel.Backends()
	if options.Backend != "" && options.Backend != "auto" {
		backend, err := kernel.Select(options.Backend)
		if err != nil {
			return nil, err
		}
		backends = []kernel.Backend{backend}
	}
	sizes, usual := options.Sizes, algorithmsSize(options.Sizes)
	if sizes == nil {
		sizes = []Size{{64, 30}, usual, {65536, 32}}
	}
	for _, size := range sizes {
		if size.Particles < 1 {
			return nil, fmt.Errorf("there must be at least one particle, not %d", size.Particles)
		}
	}

	timer := &runTimer{rounds: max(cmp.Or(options.Rounds, 5), 1)}
	timer.ctx, timer.fail = context.WithCancelCause(ctx)
	defer timer.fail(nil)
	if options.Problem != nil {
		timer.problem = *options.Problem
		report.Objective = timer.objective(sizes, backends, options.Plain)
	} else {
		if err := report.measureOurOwn(ctx, sizes, backends, timer.rounds); err != nil {
			return nil, err
		}
		timer.problem, _, _ = shiftedRastrigin(usual.Dim) // measureOurOwn has checked the dimension
	}
	report.Algorithms = timer.algorithms(usual.Particles, backends[len(backends)-1])
	return report, cmp.Or(ctx.Err(), context.Cause(timer.ctx))
}

// algorithmsSize is near the first size, but one at which every algorithm runs, and soon ends.
func algorithmsSize(sizes []Size) Size {
	if len(sizes) == 0 {
		return Size{1024, 32}
	}
	return Size{min(max(sizes[0].Particles, 64), 1024), min(sizes[0].Dim, 1000)}
}

// measureOurOwn measures the kernels, and rings on the test function.
func (r *Report) measureOurOwn(ctx context.Context, sizes []Size, backends []kernel.Backend, rounds int) error {
	var iterations []work
	for _, size := range sizes {
		w, err := iterationWork(ctx, size)
		if err != nil {
			return err
		}
		iterations = append(iterations, w)
	}
	for _, w := range kernelWorks() {
		r.Kernels = append(r.Kernels, w.measure(ctx, backends, rounds)...)
	}
	for _, w := range iterations {
		r.Iterations = append(r.Iterations, w.measure(ctx, backends, rounds)...)
	}
	r.AllKernels = timeCatalogue(ctx, backends, rounds)
	return nil
}

// A work can be done in plain Go and on each back end.
type work struct {
	name  string
	size  Size
	flops float64 // for one coordinate, with a multiply-add as two
	plain func() sampler
	on    func(kernel.Backend) sampler
}

// A sampler does some work for a while, and returns the nanoseconds for one
// coordinate.
type sampler func() float64

const sampleTime = 10 * time.Millisecond

// repeated samples a call that handles a number of coordinates.
func repeated(coordinates float64, call func()) sampler {
	return repeatedFor(sampleTime, coordinates, call)
}

func repeatedFor(period time.Duration, coordinates float64, call func()) sampler {
	return func() float64 {
		calls, start := 0, time.Now()
		for batch := 1; calls == 0 || time.Since(start) < period; batch = min(2*batch, 64) {
			for range batch {
				call()
			}
			calls += batch
		}
		return float64(time.Since(start)) / float64(calls) / coordinates
	}
}

// measure takes its samples in turn, so that a machine whose speed drifts
// affects both sides of a ratio alike.
func (w work) measure(ctx context.Context, backends []kernel.Backend, rounds int) []Row {
	plain, stream := w.plain(), newStreamer(w.size)
	samples := make([][]Row, len(backends))
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		plainNanos := plain()
		for i, backend := range backends {
			row := Row{PlainNanos: plainNanos, Nanos: w.on(backend)()}
			peak, streamNanos := peakGFLOPS(backend), stream.on(backend)()
			row.SpeedUp = plainNanos / row.Nanos
			row.PeakGFLOPS, row.PeakShare = peak, w.flops/row.Nanos/peak
			row.StreamGBs, row.StreamShare = streamedBytes/streamNanos, streamNanos/row.Nanos
			samples[i] = append(samples[i], row)
		}
	}

	var rows []Row
	for i, backend := range backends {
		if len(samples[i]) == 0 {
			break
		}
		row := medianRow(samples[i])
		if row.Work, row.Backend = w.name, backend.String(); w.size == block { // it does not stream a swarm
			row.StreamGBs, row.StreamShare = 0, 0
		}
		rows = append(rows, row)
	}
	return rows
}

func medianRow(rows []Row) (middle Row) {
	fields := func(r *Row) []*float64 {
		return []*float64{&r.Nanos, &r.PlainNanos, &r.SpeedUp, &r.PeakGFLOPS, &r.PeakShare, &r.StreamGBs, &r.StreamShare}
	}
	for f, field := range fields(&middle) {
		values := make([]float64, len(rows))
		for i := range rows {
			values[i] = *fields(&rows[i])[f]
		}
		*field = median(values)
	}
	return middle
}
