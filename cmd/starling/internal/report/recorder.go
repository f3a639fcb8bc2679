package report

import "github.com/starling-pso/starling/swarm"

// These bound what is kept, however long the run and however large the swarm.
const (
	historyLength = 512
	mostParticles = 300
)

// A Recorder keeps what a run's page needs, with no effect on the result. Its
// zero value keeps nothing, which is enough for CSV.
type Recorder struct {
	view  *swarm.View // nil unless there is a map to draw
	first snapshot
}

// A snapshot is where the particles of a two-variable problem were.
type snapshot struct {
	iteration int
	xs, ys    []float64
}

// Prepare changes the options of a swarm that is yet to be made. It keeps any
// progress function that they have.
func (r *Recorder) Prepare(options *swarm.Options) {
	next := options.Progress
	options.History = historyLength
	options.Progress = func(now swarm.Progress) bool {
		if r.view != nil && r.first.xs == nil {
			r.first = r.snapshot()
		}
		return next == nil || next(now)
	}
}

// Watch follows a swarm that is about to run.
func (r *Recorder) Watch(problem swarm.Problem, view swarm.View) {
	if len(problem.Bounds) == 2 {
		r.view = &view
	}
}

// Finish returns the document of a run that has ended with result and err.
func (r *Recorder) Finish(problem swarm.Problem, result swarm.Result, err error) *Run {
	run := &Run{problem: problem, result: result, err: err, first: r.first}
	if r.first.xs != nil {
		run.last = r.snapshot()
	}
	return run
}

func (r *Recorder) snapshot() snapshot {
	s, shown := snapshot{iteration: r.view.Iteration()}, min(r.view.Len(), mostParticles)
	for i := range shown {
		point := r.view.Position(nil, i*(r.view.Len()/shown))
		s.xs, s.ys = append(s.xs, point[0]), append(s.ys, point[1])
	}
	return s
}
