package bench

import (
	"context"
	"fmt"
	"time"

	"github.com/starling-pso/starling/bench/internal/plain"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// iterations is how long a timed run is. It is the same for every side, since
// an early iteration, in which many particles improve, costs more than a late one.
func (s Size) iterations() int { return int(min(max(4e6/s.coordinates(), 3), 1000)) }

// shiftedRastrigin returns the problem that whole iterations are timed on.
func shiftedRastrigin(dim int) (swarm.Problem, *fitness.Function, error) {
	f, err := fitness.Builtin("rastrigin", dim, &fitness.Variant{Shift: true})
	if err != nil {
		return swarm.Problem{}, nil, err
	}
	return swarm.Problem{Objective: f, Bounds: swarm.Box(dim, f.Lower, f.Upper)}, f, nil
}

func ring(size Size, backend string) swarm.Options {
	return swarm.Options{Algorithm: "ring", Particles: size.Particles, Iterations: size.iterations(), Backend: backend, Threads: 1}
}

func iterationWork(ctx context.Context, size Size) (work, error) {
	problem, f, err := shiftedRastrigin(size.Dim)
	if err != nil {
		return work{}, err
	}
	// The baseline and the streaming test each need as much memory again.
	if _, err := swarm.New(problem, &swarm.Options{Algorithm: "ring", Particles: 3 * min(size.Particles, 1<<29)}); err != nil {
		return work{}, fmt.Errorf("the benchmark holds three swarms: %w", err)
	}
	return work{
		name: size.String(), size: size, flops: moveFlops + rastriginFlops,
		plain: func() sampler {
			return timedRuns(size, func() time.Duration {
				s := plain.New(size.Particles, f.Minimizer, 1)
				start := time.Now()
				for i := 0; i < size.iterations() && ctx.Err() == nil; i++ {
					s.Step()
				}
				return time.Since(start)
			})
		},
		on: func(b kernel.Backend) sampler {
			return timedRuns(size, func() time.Duration {
				result, err := swarm.Minimize(ctx, problem, new(ring(size, b.String())))
				if err != nil { // it was interrupted, which Run reports
					return sampleTime
				}
				return result.Elapsed
			})
		},
	}, nil
}

func timedRuns(size Size, run func() time.Duration) sampler {
	return func() float64 {
		var runs, total time.Duration
		for ; total < sampleTime; runs++ {
			total += max(run(), 1)
		}
		return float64(total/runs) / float64(size.iterations()) / size.coordinates()
	}
}
