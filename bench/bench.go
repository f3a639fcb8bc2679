// Package bench measures Starling's kernels and whole iterations on this machine,
// against plain Go and against what the machine can do at most.
// docs/performance.md has the method and the figures.
package bench

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/starling-pso/starling/kernel"
)

// Options choose what to measure. The zero value takes about ten seconds.
type Options struct {
	Backend string // empty or "auto" for all that the CPU has
	Device  int    // the GPU, for "cuda"
	Sizes   []Size // of the whole iterations; nil for a small, a middling and a large one
	Rounds  int    // each figure is the median of this many; zero for 5
}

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
	sizes := options.Sizes
	if sizes == nil {
		sizes = []Size{{64, 30}, {1024, 32}, {65536, 32}}
	}
	var iterations []work
	for _, size := range sizes {
		w, err := iterationWork(ctx, size)
		if err != nil {
			return nil, err
		}
		iterations = append(iterations, w)
	}

	rounds := max(cmp.Or(options.Rounds, 5), 1)
	for _, w := range kernelWorks() {
		report.Kernels = append(report.Kernels, w.measure(ctx, backends, rounds)...)
	}
	for _, w := range iterations {
		report.Iterations = append(report.Iterations, w.measure(ctx, backends, rounds)...)
	}
	return report, ctx.Err()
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
	return func() float64 {
		calls, start := 0, time.Now()
		for batch := 1; calls == 0 || time.Since(start) < sampleTime; batch = min(2*batch, 64) {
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

func medianRow(rows []Row) (median Row) {
	fields := func(r *Row) []*float64 {
		return []*float64{&r.Nanos, &r.PlainNanos, &r.SpeedUp, &r.PeakGFLOPS, &r.PeakShare, &r.StreamGBs, &r.StreamShare}
	}
	for f, field := range fields(&median) {
		values := make([]float64, len(rows))
		for i := range rows {
			values[i] = *fields(&rows[i])[f]
		}
		slices.Sort(values)
		*field = values[len(values)/2]
	}
	return median
}
