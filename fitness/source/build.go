package source

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// A variant is what the code of an objective is specialised for.
type variant struct {
	dim     int
	further int  // outputs or residuals
	kept    bool // whether those are among the results
}

// A build is one variant's code, which all threads share. It is replaced by code with more
// room whenever a make or an append has needed that.
type build struct {
	mutex       sync.Mutex
	translation *golang.Translation
	latest      atomic.Pointer[code]
}

type code struct {
	program *golang.Program
	kernel  *compiler.Kernel
}

func (o *Objective) build(v variant) (b *build, err error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.builds[v] == nil {
		o.builds[v], err = o.newBuild(context.Background(), v) // Compile has seen the initialisation end
	}
	return o.builds[v], exported(err)
}

func (o *Objective) newBuild(ctx context.Context, v variant) (*build, error) {
	request := o.request
	request.Dim, request.Further, request.Kept = v.dim, v.further, v.kept
	translation, err := o.source.Translate(request)
	if err != nil {
		return nil, err
	}
	b := &build{translation: translation}
	if err := b.renew(ctx); err != nil {
		return nil, err
	}
	return b, nil
}

func (b *build) renew(ctx context.Context) error {
	program, err := b.translation.Program(ctx, optimise.Usual)
	if err == nil {
		b.latest.Store(&code{program, compiler.New(program.Program)})
	}
	return err
}

// mend makes more room if that is all that some code has lacked, and otherwise explains its fault.
func (b *build) mend(failed *code, fault *compiler.Fault) error {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	switch {
	case !b.translation.Grow(failed.program, &fault.Fault):
		return exported(failed.program.Explain(&fault.Fault))
	case b.latest.Load() != failed: // another thread has renewed it
		return nil
	}
	return exported(b.renew(context.Background()))
}

// A runner runs a build on one goroutine.
type runner struct {
	*build
	set    isa.Set
	code   *code
	runner *compiler.Runner
}

// run gives each point a lane of the results, and returns how many leading points are done.
func (r *runner) run(ctx context.Context, points, results kernel.Matrix) (int, error) {
	for first, n := 0, points.Len(); ; {
		if latest := r.latest.Load(); latest != r.code {
			r.code, r.runner = latest, latest.kernel.Runner(r.set)
		}
		done, err := r.runner.Run(ctx, n-first, points.Slice(first, n).Data(), results.Slice(first, n).Data())
		done += first
		fault, failed := errors.AsType[*compiler.Fault](err)
		if !failed {
			return done, err
		}
		if err := r.mend(r.code, fault); err != nil {
			point := make([]float64, points.Dim())
			points.Load(done, point)
			return done, &fitness.PointError{Point: point, Err: err}
		}
		first = done &^ (kernel.Lanes - 1)
	}
}
