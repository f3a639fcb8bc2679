// Package gonumopt lets gonum's optimize.Minimize search with Starling. It is a package of
// its own so that package swarm need not import gonum.
package gonumopt

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/optimize"

	"github.com/starling-pso/starling/swarm"
)

// A Method is a global [optimize.Method] that needs only the function's values. The zero
// value searches with "auto" and no bounds. It serves one call of Minimize at a time.
//
// Minimize's first location is one of the start points. A major iteration is reported for
// each new best, and gonum's settings apply beside the Options. Its default Converger stops
// once 100 new bests have gained under 1e-10, which is too soon if the values are that
// small: give it [optimize.NeverTerminate] then.
//
// Gonum looks at its Runtime only in a major iteration. So while there is no new best, the
// old one is reported again: after a quarter of a second, or a tenth of the wait if that is
// longer. These repeats count towards MajorIterations, and fill the default Converger's
// 100 after some hours. Options.Time has neither drawback.
type Method struct {
	Bounds  []swarm.Range
	Options swarm.Options

	status optimize.Status
	err    error
}

// Uses implements [optimize.Method].
func (*Method) Uses(optimize.Available) (optimize.Available, error) { return optimize.Available{}, nil }

// Init implements [optimize.Method].
func (m *Method) Init(_, tasks int) int {
	m.status, m.err = optimize.NotTerminated, nil
	return tasks
}

// Status implements [optimize.Statuser].
func (m *Method) Status() (optimize.Status, error) { return m.status, m.err }

var statuses = map[swarm.Reason]optimize.Status{
	swarm.StopIterations:  optimize.IterationLimit,
	swarm.StopEvaluations: optimize.FunctionEvaluationLimit,
	swarm.StopTime:        optimize.RuntimeLimit,
	swarm.StopTarget:      optimize.FunctionThreshold,
	swarm.StopStall:       optimize.FunctionConvergence,
	swarm.StopConverged:   optimize.MethodConverge,
	swarm.StopCallback:    optimize.Success,
}

// Run implements [optimize.Method].
func (m *Method) Run(operations chan<- optimize.Task, results <-chan optimize.Task, tasks []optimize.Task) {
	problem := swarm.Problem{Bounds: m.Bounds, Start: [][]float64{tasks[0].X}}
	if m.Bounds == nil {
		problem.Bounds = swarm.Box(len(tasks[0].X), math.Inf(-1), math.Inf(1))
	}
	c := &caller{operations: operations, results: results, idle: tasks, best: slices.Clone(tasks[0].X), lowest: math.Inf(1), foundAt: time.Now(), reportedAt: time.Now()}
	defer c.close()

	s, err := swarm.New(problem, &m.Options)
	for err == nil && !s.Done() {
		points := s.Ask()
		values := make([]float64, len(points))
		if !c.evaluate(points, values) {
			return
		}
		if points != nil {
			err = s.Tell(values)
		}
	}
	m.finish(s, err)
	operations <- optimize.Task{Op: optimize.MethodDone, Location: c.idle[0].Location}
}

func (m *Method) finish(s *swarm.Swarm, err error) {
	var result swarm.Result
	if err == nil {
		err = s.Save()
	}
	if err == nil {
		result, err = s.Result()
	}
	m.status, m.err = statuses[result.Stop], err
	if err != nil {
		m.status = optimize.Failure
	}
}

// A caller has gonum evaluate points, and tells it of each new best.
type caller struct {
	operations chan<- optimize.Task
	results    <-chan optimize.Task
	idle       []optimize.Task

	best                []float64
	lowest              float64
	foundAt, reportedAt time.Time
}

// evaluate reports false once gonum has ended the run.
func (c *caller) evaluate(points [][]float64, values []float64) bool {
	for sent, done := 0, 0; done < len(points); {
		if last := len(c.idle) - 1; last >= 0 && sent < len(points) {
			task := c.idle[last]
			task.ID, task.Op = sent, optimize.FuncEvaluation
			copy(task.X, points[sent])
			c.operations <- task
			c.idle, sent = c.idle[:last], sent+1
			continue
		}
		task := <-c.results
		if task.Op == optimize.PostIteration {
			return false
		}
		if task.Op == optimize.FuncEvaluation {
			values[task.ID] = task.F
		}
		if !c.report(task) {
			c.idle, done = append(c.idle, task), done+1
		}
	}
	return true
}

// report sends an evaluation's task back as a major iteration, if that is the best so far
// or gonum has long had none.
func (c *caller) report(task optimize.Task) bool {
	const leastPause, waitPerPause = time.Second / 4, 10
	switch now := time.Now(); {
	case task.Op != optimize.FuncEvaluation:
		return false
	case task.F < c.lowest && !math.IsInf(task.F, -1):
		c.best, c.lowest, c.foundAt, c.reportedAt = append(c.best[:0], task.X...), task.F, now, now
	case now.Sub(c.reportedAt) >= max(leastPause, now.Sub(c.foundAt)/waitPerPause):
		copy(task.X, c.best)
		task.F, c.reportedAt = c.lowest, now
	default:
		return false
	}
	task.Op = optimize.MajorIteration
	c.operations <- task
	return true
}

// close takes the evaluations that were still under way.
func (c *caller) close() {
	for task := range c.results {
		c.report(task)
	}
	close(c.operations)
}
