package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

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
	return trial{name, backend, func() float64 {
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

// objective times the objective alone and then in rings, each beside the portable back end.
func (t *runTimer) objective(sizes []Size, backends []kernel.Backend) []Timing {
	points, err := firstPoints(t.problem)
	if err != nil {
		t.fail(err)
		return nil
	}
	onEach := func(on func(kernel.Backend) trial) []Timing {
		var trials []trial
		for _, backend := range withPortable(backends) {
			trials = append(trials, on(backend))
		}
		return inTurn(t.ctx, t.rounds, trials)
	}
	timings := onEach(func(b kernel.Backend) trial { return t.evaluation(points, b) })
	for _, size := range sizes {
		timings = append(timings, onEach(func(b kernel.Backend) trial { return t.run("ring", size.Particles, b) })...)
	}
	return timings
}

func (t *runTimer) evaluation(points kernel.Matrix, backend kernel.Backend) trial {
	evaluator, err := t.problem.Objective.Evaluator(points.Dim(), backend)
	if err != nil {
		t.fail(err)
	}
	values := make([]float64, points.Len())
	return trial{"evaluation", backend, repeated(float64(points.Len()*points.Dim()), func() {
		if _, err := evaluator.Evaluate(t.ctx, points, values); err != nil {
			t.fail(err)
		}
	})}
}

// firstPoints returns those that a small swarm would evaluate first.
func firstPoints(problem swarm.Problem) (kernel.Matrix, error) {
	s, err := swarm.New(problem, &swarm.Options{Algorithm: "ring", Particles: kernel.GroupLanes, Threads: 1})
	if err != nil {
		return kernel.Matrix{}, err
	}
	rows := s.Ask()
	points := kernel.NewMatrix(len(rows), len(problem.Bounds))
	for i, row := range rows {
		points.Store(i, row)
	}
	return points, nil
}
