package bench

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// probes do the simplest work that reaches one of the machine's limits.
type probes struct {
	lanes int

	// multiplyAdd takes chains independent sums through n steps of s = s*x + x,
	// from zero, and returns their total in one lane.
	multiplyAdd func(n int, x float64) float64

	// stream does x += v and v += best, on whole tiles.
	stream func(x, v, best []float64)
}

// chains is enough to hide the latency of a multiply-add.
const chains = 12

var portableProbes = probes{1, multiplyAddGo, streamGo}

func probesFor(b kernel.Backend) *probes { return probeTable.For(isa.Of(b)) }

func multiplyAddGo(n int, x float64) (total float64) {
	var sums [chains]float64
	for range n {
		for i := range sums {
			sums[i] = math.FMA(sums[i], x, x)
		}
	}
	for _, sum := range sums {
		total += sum
	}
	return total
}

func streamGo(x, v, best []float64) {
	for i := range x {
		x[i] += v[i]
		v[i] += best[i]
	}
}

func peakGFLOPS(b kernel.Backend) float64 {
	const steps = 1000
	p := probesFor(b)
	return 1 / repeated(float64(2*steps*chains*p.lanes), func() { p.multiplyAdd(steps, 0.5) })()
}

// streamedBytes is three numbers read and two written, for each coordinate.
const streamedBytes = 5 * 8

type streamer struct {
	x, v, best []float64
}

func newStreamer(size Size) *streamer {
	array := func() []float64 {
		values := kernel.NewMatrix(size.Particles, size.Dim).Data()
		for i := range values { // or else all its pages would be one page of zeros
			values[i] = 1
		}
		return values
	}
	return &streamer{array(), array(), array()}
}

func (s *streamer) on(b kernel.Backend) sampler {
	const chunk = 1 << 15 // assembly cannot be preempted
	stream := probesFor(b).stream
	return repeated(float64(len(s.x)), func() {
		for lo := 0; lo < len(s.x); lo += chunk {
			stream(s.x[lo:min(lo+chunk, len(s.x))], s.v[lo:], s.best[lo:])
		}
	})
}
