package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// A runTimer times work on a problem that may fail. A failure ends its context.
type runTimer struct {
	ctx     context.Context
	fail    context.CancelCauseFunc
	problem swarm.Problem
	rounds  int
}

// longestRun cuts a slow algorithm or objective short.
const longestRun = 100 * time.Millisecond

// run times the evaluations of one search after the first positions. A point that borrows its value counts as well.
func (t *runTimer) run(algorithm string, particles int, backend kernel.Backend) trial {
	size := Size{particles, len(t.problem.Bounds)}
	options := ring(size, backend.String())
	options.Algorithm, options.ProgressEvery = algorithm, longestRun
	options.Progress = func(p swarm.Progress) bool { return p.Iterations == 0 }
	name := fmt.Sprint(algorithm, " ", size)
	if algorithm == "auto" { // its iterations have sizes of their own
		options.Particles, options.Iterations, options.Evaluations = 0, 0, int64(particles)*int64(size.iterations())
		name = algorithm
	}
	return trial{name, backend.String(), func() float64 {
		start := time.Now()
		result, err := swarm.Minimize(t.ctx, t.problem, &options)
		if err != nil {
			t.fail(fmt.Errorf("%s: %w", name, err))
		}
		if algorithm == "auto" {
			return float64(time.Since(start)) / float64(result.Evaluations) / float64(size.Dim)
		}
		return float64(max(result.Elapsed, 1)) / float64(max(result.Evaluations+result.Hits-int64(particles), 1)) / float64(size.Dim)
	}}
}

// algorithms times each on one back end, beside ring.
func (t *runTimer) algorithms(particles int, backend kernel.Backend) []Timing {
	trials := []trial{t.run("ring", particles, backend)}
	for _, name := range slices.DeleteFunc(swarm.Algorithms(), func(name string) bool { return name == "ring" }) {
		trials = append(trials, t.run(name, particles, backend))
	}
	return inTurn(t.ctx, t.rounds, trials)
}

// objective times the objective alone and then in rings, each beside plain Go if that is
// not nil, and otherwise beside the portable back end.
func (t *runTimer) objective(sizes []Size, backends []kernel.Backend, plain func(context.Context, [][]float64) (float64, error)) []Timing {
	s, err := swarm.New(t.problem, &swarm.Options{Algorithm: "ring", Particles: kernel.GroupLanes, Threads: 1})
	if err != nil {
		t.fail(err)
		return nil
	}
	points := s.Ask() // those that a small swarm would evaluate first
	onEach := func(on func(kernel.Backend) trial) []Timing {
		var trials []trial
		for _, backend := range withPortable(backends) {
			trials = append(trials, on(backend))
		}
		if plain != nil {
			trials = slices.Insert(trials, 0, trial{trials[0].work, PlainGo, func() float64 {
				nanos, err := plain(t.ctx, points)
				if err != nil {
					t.fail(err)
				}
				return nanos / float64(len(points[0]))
			}})
		}
		return inTurn(t.ctx, t.rounds, trials)
	}
	t.evaluation(points, backends[len(backends)-1]).sample() // so that a fault is told in our words
	timings := onEach(func(b kernel.Backend) trial { return t.evaluation(points, b) })
	for _, size := range sizes {
		timings = append(timings, onEach(func(b kernel.Backend) trial { return t.run("ring", size.Particles, b) })...)
	}
	return timings
}

func (t *runTimer) evaluation(rows [][]float64, backend kernel.Backend) trial {
	points := kernel.NewMatrix(len(rows), len(rows[0]))
	for i, row := range rows {
		points.Store(i, row)
	}
	evaluator, err := t.problem.Objective.Evaluator(points.Dim(), backend)
	if err != nil {
		t.fail(err)
		return trial{sample: func() float64 { return 0 }}
	}
	set, values := ability.Of(evaluator), make([]float64, points.Len())
	outputs := kernel.NewMatrix(points.Len(), 1+countOutputs(t.problem.Constraints))
	return trial{"evaluation", backend.String(), repeated(float64(points.Len()*points.Dim()), func() {
		if outputs.Dim() > 1 {
			_, err = set.Outputs(t.ctx, points, outputs) // swarm.New has checked that there are some
		} else {
			_, err = set.Values(t.ctx, points, values)
		}
		if err != nil {
			t.fail(err)
		}
	})}
}

func countOutputs(constraints []fitness.Constraint) (n int) {
	for _, constraint := range constraints {
		if k, ok := constraint.Function.(fitness.Output); ok {
			n = max(n, int(k)+1)
		}
	}
	return n
}
