package bench

import (
	"context"
	"errors"
	"fmt"
	"strings"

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
	report, devices := &GPUReport{}, o.Devices
	if len(devices) == 0 {
		devices = []int{o.Device}
	}
	var checks []swarm.Options
	for _, algorithm := range swarm.Algorithms() {
		checks = append(checks, swarm.Options{Algorithm: algorithm, Iterations: 60, Device: devices[0]})
	}
	if len(devices) > 1 {
		for _, algorithm := range []string{"gbest", "ring", "von-neumann", "best-rotation", "parallel-swarms"} {
			checks = append(checks, swarm.Options{Algorithm: algorithm, Iterations: 60, Devices: devices})
		}
	}
	for _, options := range checks {
		if _, _, err := onBoth(ctx, o.Problem, Size{max(301, 41*len(options.Devices)), 7}, options); err != nil { // enough for a shard on each
			return nil, err
		}
		report.DigestsChecked++
	}
	if err := report.describe(devices); err != nil { // those runs have shown that there are such devices
		return nil, err
	}

	sizes := o.Sizes
	if sizes == nil {
		sizes = []Size{{1024, 32}, {65536, 32}, {1 << 20, 32}}
	}
	for _, size := range sizes {
		const iterations = 50
		if o.Problem != nil {
			size.Dim = len(o.Problem.Bounds)
		}
		cpu, gpu, err := onBoth(ctx, o.Problem, size, swarm.Options{Algorithm: "ring", Iterations: iterations, Devices: devices})
		if err != nil {
			return nil, err
		}
		nanos := func(r swarm.Result) float64 { return float64(max(r.Elapsed, 1)) / iterations / size.coordinates() }
		row := GPURow{Work: size.String(), Nanos: nanos(gpu), CPUBackend: cpu.Backend, CPUNanos: nanos(cpu)}
		row.SpeedUp = row.CPUNanos / row.Nanos
		if report.BandwidthGBs > 0 { // a device that shares the host's memory may not tell
			row.BandwidthShare = (streamedBytes + particleBytes/float64(size.Dim)) / row.Nanos / report.BandwidthGBs
		}
		report.Iterations = append(report.Iterations, row)
		report.DigestsChecked++
	}
	return report, nil
}

// describe names the devices, and adds up their bandwidths.
func (r *GPUReport) describe(devices []int) error {
	all, err := device.Linked.Devices()
	if err != nil {
		return err
	}
	var names []string
	for _, index := range devices {
		bandwidth, err := device.Linked.Bandwidth(index)
		if err != nil {
			return err
		}
		names, r.BandwidthGBs = append(names, all[index]), r.BandwidthGBs+bandwidth/1e9
	}
	r.Device = strings.Join(names, " + ")
	return nil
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
	options.Backend, options.Devices = fastest.String(), nil
	if cpu, err = swarm.Minimize(ctx, problem, &options); err == nil && cpu.Digest != gpu.Digest {
		err = fmt.Errorf("%w, for %s at %v: do not rely on this GPU, and please report it", ErrDigestMismatch, options.Algorithm, size)
	}
	return cpu, gpu, err
}
