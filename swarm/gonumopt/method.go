// Package gonumopt lets gonum's optimize.Minimize search with Starling. It is a package of
// its own so that package swarm need not import gonum.
package gonumopt

import (
	"math"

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
	c := &caller{operations: operations, results: results, idle: tasks, lowest: math.Inf(1)}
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
	lowest     float64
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
		if !c.reportIfBest(task) {
			values[task.ID] = task.F
			c.idle, done = append(c.idle, task), done+1
		}
	}
	return true
}

// reportIfBest sends an evaluation back as a major iteration, if it is the best so far.
func (c *caller) reportIfBest(task optimize.Task) bool {
	if task.Op != optimize.FuncEvaluation || !(task.F < c.lowest) || math.IsInf(task.F, -1) {
		return false
	}
	c.lowest, task.Op = task.F, optimize.MajorIteration
	c.operations <- task
	return true
}

// close takes the evaluations that were still under way.
func (c *caller) close() {
	for task := range c.results {
		c.reportIfBest(task)
	}
	close(c.operations)
}
