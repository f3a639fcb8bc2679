package many

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// A driver shares a job's problems among workers.
type driver struct {
	job      *Job // without the rows that lack a value
	options  Options
	deadline time.Time
	backend  kernel.Backend
	model    *model
	held     []bool // the parameters that count as known
	free     int    // how many others there are
	grouping

	pending []int32 // the problems to solve, shortest first
	results []Result
	mutex   sync.Mutex // for Options.Done
}

func newDriver(ctx context.Context, job *Job, options *Options) (d *driver, err error) {
	d = &driver{options: *options, deadline: time.Now().Add(options.Time)}
	switch {
	case job == nil || job.Problem.Objective != nil:
		return nil, errors.New("a job has a model, a formula or a source, and its Problem has no Objective")
	case options.Threads < 0 || options.Time < 0:
		return nil, errors.New("neither the threads nor the time can be below zero")
	case job.Groups != nil && job.Problem.Maximize:
		return nil, errors.New("a fit cannot be maximised")
	}
	if d.backend, err = kernel.Select(options.Backend); err != nil {
		return nil, err
	}
	if d.job, d.grouping, err = group(job); err != nil {
		return nil, err
	}
	if d.model, err = newModel(ctx, d.job); err != nil {
		return nil, err
	}
	for _, r := range job.Problem.Bounds {
		if d.held = append(d.held, r.Lower == r.Upper || r.Kind == swarm.Integer); r.Lower != r.Upper {
			d.free++
		}
	}

	d.results = make([]Result, d.count())
	var sound []int32
	for i := range d.results {
		r := &d.results[i]
		if r.F, r.Err = math.NaN(), d.flawOf(i); d.isFit() {
			r.Rows = len(d.rowsOf(i))
		}
		if r.Err == nil {
			sound = append(sound, int32(i))
		}
		if options.Skip != nil && options.Skip(i) {
			r.Err = nil
		} else {
			d.pending = append(d.pending, int32(i))
		}
	}
	slices.SortStableFunc(d.pending, func(a, b int32) int { return d.results[a].Rows - d.results[b].Rows })
	return d, d.vet(ctx, sound)
}

func (d *driver) isFit() bool { return d.job.Groups != nil }

func (d *driver) backendName() string { return d.backend.String() }

// flawOf returns why a problem cannot even be tried.
func (d *driver) flawOf(problem int) error {
	if d.isFit() {
		if residuals := d.residualsOf(d.rowsOf(problem)); residuals < d.job.dim() {
			return fmt.Errorf("%w: %d residuals cannot settle %d parameters", ErrTooFewRows, residuals, d.job.dim())
		}
		return nil
	}
	var missing []string
	for name, column := range d.job.Columns {
		if !isFinite(column[problem]) {
			missing = append(missing, name)
		}
	}
	if missing != nil {
		return fmt.Errorf("the column %s has no finite value", slices.Min(missing))
	}
	return nil
}

// residualsOf counts those whose weight is above zero.
func (d *driver) residualsOf(rows []int32) int {
	n := len(rows) * d.model.equations
	for _, scales := range d.model.scales {
		for _, row := range rows {
			if scales[row] == 0 {
				n--
			}
		}
	}
	return n
}

// A chunk is problems that one solver takes.
type chunk struct {
	*solver
	problems []int32
}

// chunks has a solver for each power of two, so that a problem uses over half of its room.
func (d *driver) chunks(ctx context.Context, size func(*solver) int) (chunks []chunk) {
	length := func(problem int32) int { return len(d.rowsOf(int(problem))) }
	for rest := d.pending; len(rest) > 0; {
		shortest := length(rest[0])
		n, _ := slices.BinarySearchFunc(rest, 1<<bits.Len(uint(shortest-1))+1, func(problem int32, bound int) int { return length(problem) - bound })
		s := &solver{model: d.model, job: d.job, room: length(rest[n-1]), full: length(rest[n-1]) == shortest}
		each := 1 // for auto, whose problems are better shared out singly
		if s.ready(ctx) != nil {
			each = size(s)
		}
		for problems := range slices.Chunk(rest[:n], each) {
			chunks = append(chunks, chunk{s, problems})
		}
		rest = rest[n:]
	}
	return chunks
}

// run leaves every problem that it was to solve with a reason for stopping.
func (d *driver) run(outer context.Context) error {
	ctx, unfinished := outer, d.pending
	if d.options.Time > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, d.deadline)
		defer cancel()
	}
	d.pending = slices.DeleteFunc(slices.Clone(d.pending), func(i int32) (flawed bool) {
		if flawed = d.results[i].Err != nil; flawed {
			d.results[i].Stop = swarm.StopError
			d.finish(int(i))
		}
		return flawed
	})

	err := d.share(ctx)
	stop := swarm.StopCanceled
	if outer.Err() == nil && errors.Is(err, context.DeadlineExceeded) {
		stop, err = swarm.StopTime, nil
	}
	for _, i := range unfinished {
		d.results[i].Stop = cmp.Or(d.results[i].Stop, stop)
	}
	return err
}

func (d *driver) share(ctx context.Context) error {
	threads := cmp.Or(d.options.Threads, runtime.GOMAXPROCS(0))
	chunks := d.chunks(ctx, func(s *solver) int {
		const mostProblems, mostNumbers, leastProblems = 2048, 1 << 20, 32
		return max(min(mostProblems, mostNumbers/s.taskLength(), len(d.pending)/(4*threads)), leastProblems)
	})
	var taken atomic.Int64
	workers, ctx := errgroup.WithContext(ctx)
	for range min(threads, len(chunks)) {
		workers.Go(func() (err error) {
			w := &worker{driver: d, executor: &cpuExecutor{set: isa.Of(d.backend)}}
			for i := taken.Add(1) - 1; int(i) < len(chunks) && err == nil; i = taken.Add(1) - 1 {
				err = w.solve(ctx, chunks[i])
			}
			return cmp.Or(err, w.executor.close())
		})
	}
	return workers.Wait()
}

func (d *driver) resultOf(problem int) *Result { return &d.results[problem] }

// finish adds a fit's warnings, and hands a result over.
func (d *driver) finish(problem int) {
	r := &d.results[problem]
	for j, stdErr := range r.StandardErrors {
		if bounds := d.job.Problem.Bounds; bounds != nil && bounds[j].Lower < bounds[j].Upper && (isAt(r.X[j], stdErr, bounds[j].Lower) || isAt(r.X[j], stdErr, bounds[j].Upper)) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s sits on its bound at %.6g", d.nameOf(j), r.X[j]))
		}
		if math.IsInf(stdErr, 1) {
			r.Warnings = append(r.Warnings, "the data does not determine "+d.nameOf(j))
		}
	}
	if d.options.Done != nil {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		d.options.Done(problem, r)
	}
}

// isAt reports whether an estimate is at a bound, for all that the data can tell.
func isAt(x, stdErr, bound float64) bool {
	if bound == 0 && isFinite(stdErr) {
		return math.Abs(x) <= 1e-6*stdErr
	}
	return math.Abs(x-bound) <= 1e-9*math.Abs(x)
}

func (d *driver) nameOf(variable int) string {
	if names := d.job.Problem.Names; variable < len(names) {
		return names[variable]
	}
	return fmt.Sprintf("x[%d]", variable)
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
