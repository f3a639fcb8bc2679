package many

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// A driver shares a job's problems among workers.
type driver struct {
	job      *Job // without the rows that lack a value
	options  Options
	deadline time.Time
	backend  kernel.Backend
	devices  []int
	usedGPU  atomic.Bool
	model    *model
	held     []bool // the parameters that count as known
	free     int    // how many others there are
	grouping

	misweighted map[int]int // how many rows each fit had that has an impossible weight

	pending []int32 // the problems to solve, shortest first
	results []Result
	mutex   sync.Mutex // for Options.Done
}

func newDriver(ctx context.Context, job *Job, options *Options) (d *driver, err error) {
	d = &driver{options: *options, deadline: time.Now().Add(options.Time), misweighted: map[int]int{}}
	switch {
	case job == nil || job.Problem.Objective != nil:
		return nil, errors.New("a job has a model, a formula or a source, and its Problem has no Objective")
	case options.Threads < 0 || options.Time < 0:
		return nil, errors.New("neither the threads nor the time can be below zero")
	case job.Groups != nil && job.Problem.Maximize:
		return nil, errors.New("a fit cannot be maximised")
	}
	if d.devices, err = options.devices(); err != nil {
		return nil, err
	} else if d.devices != nil {
		d.options.Backend = ""
	}
	if d.backend, err = kernel.Select(d.options.Backend); err != nil {
		return nil, err
	}
	if err = d.adopt(ctx, job); err != nil {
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
			r.Rows = cmp.Or(len(d.rowsOf(i)), d.misweighted[i])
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

// adopt groups a job's rows and makes its model. A fit with an impossible weight loses all its rows.
func (d *driver) adopt(ctx context.Context, job *Job) (err error) {
	if d.job, d.grouping, err = group(job); err != nil {
		return err
	}
	d.model, err = newModel(ctx, d.job)
	impossible, ok := errors.AsType[*spec.WeightError](err)
	if !ok || !d.isFit() {
		return err
	}
	for _, row := range impossible.Rows {
		d.misweighted[d.job.Groups[row]] = len(d.rowsOf(d.job.Groups[row]))
	}
	rest := without(d.job, func(row int) bool { return d.misweighted[d.job.Groups[row]] > 0 })
	if rest.Count = d.count(); len(rest.Groups) < job.dim() {
		return err
	}
	return d.adopt(ctx, rest)
}

func (d *driver) isFit() bool { return d.job.Groups != nil }

func (d *driver) backendName() string {
	if d.usedGPU.Load() {
		return cudaName
	}
	return d.backend.String()
}

// flawOf returns why a problem cannot even be tried.
func (d *driver) flawOf(problem int) error {
	if d.misweighted[problem] > 0 {
		return errors.New("a row's weight is not a finite number from 0 up, or its standard deviation not one above 0")
	}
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
