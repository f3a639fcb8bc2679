package bench

import (
	"context"
	"slices"
	"time"

	"github.com/starling-pso/starling/bench/internal/catalogue"
	"github.com/starling-pso/starling/kernel"
)

// A Timing is one piece of work on one back end, beside a yardstick that its list names.
type Timing struct {
	Work    string  `json:"work"`
	Backend string  `json:"backend"`
	Nanos   float64 `json:"ns_per_coordinate"`

	// Speed is the median, within a round, of the yardstick's time over Nanos.
	Speed float64 `json:"relative_speed"`
}

// A trial is a Timing that has yet to be taken.
type trial struct {
	work    string
	backend string
	sample  sampler
}

// inTurn samples trials in turn, with the first as the yardstick.
func inTurn(ctx context.Context, rounds int, trials []trial) []Timing {
	nanos, speeds := make([][]float64, len(trials)), make([][]float64, len(trials))
	for round := range rounds {
		for i, t := range trials {
			if ctx.Err() != nil {
				return nil
			}
			nanos[i] = append(nanos[i], t.sample())
			speeds[i] = append(speeds[i], nanos[0][round]/nanos[i][round])
		}
	}
	timings := make([]Timing, len(trials))
	for i, t := range trials {
		timings[i] = Timing{t.work, t.backend, median(nanos[i]), median(speeds[i])}
	}
	return timings
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// withPortable puts the portable back end first, to be the yardstick.
func withPortable(backends []kernel.Backend) []kernel.Backend {
	return slices.Compact(slices.Concat([]kernel.Backend{{}}, backends))
}

func timeCatalogue(ctx context.Context, backends []kernel.Backend, rounds int) (timings []Timing) {
	const briefly = time.Millisecond // there are over a hundred
	var contests [][]trial
	for _, backend := range withPortable(backends) {
		for i, k := range catalogue.For(backend) {
			if i == len(contests) {
				contests = append(contests, nil)
			}
			contests[i] = append(contests[i], trial{k.Name, backend.String(), repeatedFor(briefly, float64(k.Values), k.Call)})
		}
	}
	for _, trials := range contests {
		timings = append(timings, inTurn(ctx, rounds, trials)...)
	}
	return timings
}
