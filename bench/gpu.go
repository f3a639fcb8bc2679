package bench

import (
	"context"
	"errors"
	"fmt"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// ErrDigestMismatch means that a GPU did not give the CPU's bits. It is then not
// timed.
var ErrDigestMismatch = errors.New("the GPU's digest differs from the CPU's")

// A GPUReport compares whole iterations on a GPU with the CPU on all its threads.
type GPUReport struct {
	Device         string   `json:"device"`
	BandwidthGBs   float64  `json:"bandwidth_gb_per_second"` // of its memory, on paper
	DigestsChecked int      `json:"digests_checked"`
	Iterations     []GPURow `json:"iterations"`
}

// A GPURow is one size. Times are in nanoseconds for one coordinate.
type GPURow struct {
	Work       string  `json:"work"`
	Nanos      float64 `json:"ns_per_coordinate"`
	CPUBackend string  `json:"cpu_backend"`
	CPUNanos   float64 `json:"cpu_ns_per_coordinate"`
	SpeedUp    float64 `json:"speed_up"`

	// BandwidthShare counts only the bytes that no iteration can do without.
	BandwidthShare float64 `json:"bandwidth_share"`
}

// particleBytes is a random stream read and written, a score written and a best score read.
const particleBytes = 2*32 + 8 + 8

func measureGPU(ctx context.Context, o Options) (*GPUReport, error) {
	report := &GPUReport{}
	for _, algorithm := range swarm.Algorithms() {
		if _, _, err := onBoth(ctx, o.Problem, Size{301, 7}, swarm.Options{Algorithm: algorithm, Iterations: 60, Device: o.Device}); err != nil {
			return nil, err
		}
		report.DigestsChecked++
	}

	names, err := device.Linked.Devices() // those runs have shown that there is such a device
	if err != nil {
		return nil, err
	}
	report.Device = names[o.Device]
	bandwidth, err := device.Linked.Bandwidth(o.Device)
	if err != nil {
		return nil, err
	}
	report.BandwidthGBs = bandwidth / 1e9

	sizes := o.Sizes
	if sizes == nil {
		sizes = []Size{{1024, 32}, {65536, 32}, {1 << 20, 32}}
	}
	for _, size := range sizes {
		const iterations = 50
		if o.Problem != nil {
			size.Dim = len(o.Problem.Bounds)
		}
		cpu, gpu, err := onBoth(ctx, o.Problem, size, swarm.Options{Algorithm: "ring", Iterations: iterations, Device: o.Device})
		if err != nil {
			return nil, err
		}
		nanos := func(r swarm.Result) float64 { return float64(max(r.Elapsed, 1)) / iterations / size.coordinates() }
		row := GPURow{Work: size.String(), Nanos: nanos(gpu), CPUBackend: cpu.Backend, CPUNanos: nanos(cpu)}
		row.SpeedUp = row.CPUNanos / row.Nanos
		if bandwidth > 0 { // a device that shares the host's memory may not tell
			row.BandwidthShare = (streamedBytes + particleBytes/float64(size.Dim)) / row.Nanos / report.BandwidthGBs
		}
		report.Iterations = append(report.Iterations, row)
		report.DigestsChecked++
	}
	return report, nil
}

// onBoth does one run on the GPU and on the CPU, and checks that they agree. It is on the
// test function, unless the user has a problem of their own.
func onBoth(ctx context.Context, own *swarm.Problem, size Size, options swarm.Options) (cpu, gpu swarm.Result, err error) {
	var problem swarm.Problem
	if own != nil {
		problem, size.Dim = *own, len(own.Bounds)
	} else if problem, _, err = shiftedRastrigin(size.Dim); err != nil {
		return cpu, gpu, err
	}
	options.Particles, options.Backend = size.Particles, "cuda"
	if gpu, err = swarm.Minimize(ctx, problem, &options); err != nil {
		return cpu, gpu, err
	}
	fastest, _ := kernel.Select("auto")
	options.Backend = fastest.String()
	if cpu, err = swarm.Minimize(ctx, problem, &options); err == nil && cpu.Digest != gpu.Digest {
		err = fmt.Errorf("%w, for %s at %v: do not rely on this GPU, and please report it", ErrDigestMismatch, options.Algorithm, size)
	}
	return cpu, gpu, err
}
