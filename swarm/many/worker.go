package many

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/many/internal/attempt"
)

// A worker solves one chunk of problems after another. Its memory depends only on a chunk's size.
type worker struct {
	*driver
	*solver
	executor executor

	searches        []search
	numbers         []float64 // of which the searches' slices are cut
	tasks           []task
	inputs, outputs kernel.Matrix
	row             []float64
}

// solve takes its problems through rounds of attempts, side by side, until none is left open.
func (w *worker) solve(ctx context.Context, c chunk) error {
	w.solver = c.solver
	open := w.begin(c.problems)
	if w.ready(ctx) == nil {
		return w.solveAlone(ctx, open)
	}
	w.tasks = w.tasks[:0]
	for _, s := range open {
		for _, start := range w.driver.job.Problem.Start {
			w.tasks = append(w.tasks, task{search: s, from: start})
		}
		w.tasks = s.launch(w.tasks, whenUndisputed.among)
	}

	var doubtful []*search
	for len(open) > 0 {
		if err := w.runTasks(ctx); err != nil {
			return err
		}
		w.tasks = w.tasks[:0]
		open = slices.DeleteFunc(open, func(s *search) (closed bool) {
			switch verdict := s.judge(w.isFit()); {
			case w.reachesTarget(s):
				w.settle(s, swarm.StopTarget)
			case verdict == confirmed:
				w.settle(s, swarm.StopConverged)
			case verdict == inDoubt:
				doubtful = append(doubtful, s)
			case verdict == carryOn:
				w.tasks, s.carries = append(w.tasks, task{search: s, from: s.point(), carried: true}), s.carries+1
				return false
			default:
				w.tasks = s.launch(w.tasks, min(s.launched/3, mostAttempts-s.launched))
				return false
			}
			return true
		})
	}
	return w.solveAlone(ctx, doubtful)
}

func (w *worker) reachesTarget(s *search) bool {
	return w.options.Target != nil && !s.faulted && s.best[0] <= w.driver.job.sign()**w.options.Target
}

// begin packs each problem's data as a task has it.
func (w *worker) begin(problems []int32) (open []*search) {
	const scoresRoom = 8 // which few searches outgrow
	m, data, results := w.driver.model, w.dataLength(), w.resultLength()
	if w.room > mostRows || m.code == nil {
		data = 0
	}
	each := data + results + scoresRoom
	w.searches, w.row = slices.Grow(w.searches[:0], len(problems)), make([]float64, max(data+w.taskLength()-w.dataLength(), results, m.width))
	w.numbers = slices.Grow(w.numbers[:0], each*len(problems))[:each*len(problems)]
	clear(w.numbers)
	for i, problem := range problems {
		own := w.numbers[i*each:][:each:each]
		w.searches = append(w.searches, search{
			problem: int(problem), rows: w.rowsOf(int(problem)), data: own[:data], best: own[data:][:results], scores: own[data+results:][:0],
		})
		s := &w.searches[i]
		if s.best[0], s.highest = math.Inf(1), math.Inf(-1); data > 0 {
			w.pack(s)
		}
		open = append(open, s)
	}
	return open
}

// pack also derives a problem's seed, from its data and not from its place among the others.
func (w *worker) pack(s *search) {
	const prime, wholeBits = 0x9e3779b97f4a7c15, 52
	m, hash := w.driver.model, w.options.Seed
	rowStep, columnStep := 1, w.room
	if m.kind == "ofFormula" {
		rowStep, columnStep = m.width, 1
	}
	s.data[0] = float64(len(s.rows))
	for i, row := range s.rows {
		m.load(int(row), w.row)
		for k, x := range w.row[:m.width] {
			s.data[1+i*rowStep+k*columnStep] = x
			hash = (hash ^ hash>>32 ^ math.Float64bits(x)) * prime
		}
	}
	s.seed = float64((hash ^ hash>>32) * prime >> (64 - wholeBits))
}

// runTasks gives each a lane.
func (w *worker) runTasks(ctx context.Context) error {
	lanes := min(w.executor.lanes(w.solver), len(w.tasks))
	if w.inputs.Len() < lanes || w.inputs.Dim() != w.taskLength() {
		w.inputs, w.outputs = kernel.NewMatrix(lanes, w.taskLength()), kernel.NewMatrix(lanes, w.resultLength())
	}
	for tasks := w.tasks; len(tasks) > 0; {
		n := min(len(tasks), lanes)
		for lane, t := range tasks[:n] {
			w.row[attempt.SeedAt], w.row[attempt.NumberAt] = t.seed, float64(t.number)
			if copy(w.row[attempt.PointAt:], t.from); t.from != nil {
				w.row[attempt.NumberAt] = -1
			}
			copy(w.row[attempt.PointAt+t.dim():], t.data)
			w.inputs.Store(lane, w.row)
		}
		code := w.kernel.Load()
		done, err := w.executor.run(ctx, code, w.inputs.Slice(0, n), w.outputs.Slice(0, n))
		for lane := range done {
			w.outputs.Load(lane, w.row)
			tasks[lane].note(w.row)
		}
		tasks = tasks[done:]
		if fault, failed := errors.AsType[*compiler.Fault](err); !failed && err != nil {
			return err
		} else if failed && !w.grow(ctx, code, fault) { // auto will meet the fault again, and explain it
			tasks[0].faulted, tasks = true, tasks[1:]
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// settle gives a search that is over its result.
func (w *worker) settle(s *search, stop swarm.Reason) {
	m, r := w.driver.model, w.resultOf(s.problem)
	r.X, r.F, r.Feasible, r.Stop = slices.Clone(s.point()), float64(s.best[0]*w.driver.job.sign())+0, true, stop
	if w.isFit() {
		deviation := 1.0
		if freedom := w.residualsOf(s.rows) - w.free; !m.knownVariance && freedom > 0 {
			deviation = math.Sqrt(r.F / float64(freedom))
		} else if !m.knownVariance {
			deviation = math.NaN()
		}
		r.StandardErrors = slices.Clone(s.unitErrors())
		for d, unit := range r.StandardErrors {
			if unit != 0 {
				r.StandardErrors[d] = unit * deviation
			}
		}
	}
	w.finish(s.problem)
}
