package many

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

// solveAlone gives each problem to auto, which starts from the best that the lanes have found.
func (d *driver) solveAlone(ctx context.Context, searches []*search) error {
	for _, s := range searches {
		r, err := d.minimize(ctx, s)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if r.Rows = d.resultOf(s.problem).Rows; err != nil {
			r.Stop, r.Err = swarm.StopError, err
		}
		*d.resultOf(s.problem) = r
		d.finish(s.problem)
	}
	return nil
}

func (d *driver) minimize(ctx context.Context, s *search) (Result, error) {
	problem, standardErrors, err := d.problemOf(ctx, s.rows)
	if err != nil {
		return Result{F: math.NaN()}, err
	}
	if !math.IsInf(s.best[0], 0) {
		problem.Start = append(slices.Clip(problem.Start), s.point())
	}
	found, err := swarm.Minimize(ctx, problem, d.autoOptions())
	r := Result{X: found.X, F: found.F, Feasible: found.Feasible, Stop: found.Stop, Warnings: found.Warnings}
	if r.X == nil {
		r.F = math.NaN()
	}
	if err == nil && standardErrors != nil {
		var doubt error
		if r.StandardErrors, doubt = standardErrors(ctx, problem.Constraints, r.X, d.held); doubt != nil {
			r.Warnings = append(r.Warnings, doubt.Error())
		}
	}
	return r, err
}

func (d *driver) autoOptions() *swarm.Options {
	return &swarm.Options{Seed: d.options.Seed, Target: d.options.Target, Converge: true, Threads: 1, Backend: d.backend.String()}
}

// problemOf returns one of a job's problems as a swarm takes it.
func (d *driver) problemOf(ctx context.Context, rows []int32) (problem swarm.Problem, errs standardErrors, err error) {
	problem = d.job.Problem
	if problem.Objective, errs, err = d.model.alone(ctx, rows); err != nil {
		return problem, nil, err
	}
	problem.Constraints = slices.Clip(problem.Constraints)
	for _, text := range d.job.SubjectTo {
		constraints, err := formula.Constraints(text, d.job.variablesOf(rows))
		if err != nil {
			return problem, nil, fmt.Errorf("a constraint: %w", err)
		}
		for _, constraint := range constraints {
			constraint.Tolerance = cmp.Or(d.job.Tolerance, constraint.Tolerance)
			problem.Constraints = append(problem.Constraints, constraint)
		}
	}
	return problem, errs, nil
}

// vet finds the mistakes that all problems share, by setting a few up: if each of those fails
// in the same way, it is not because of their data.
func (d *driver) vet(ctx context.Context, problems []int32) error {
	const tried = 3
	var mistakes []error
	for _, i := range problems[:min(len(problems), tried)] {
		problem, _, err := d.problemOf(ctx, d.rowsOf(int(i)))
		if err == nil {
			_, err = swarm.New(problem, d.autoOptions())
		}
		if mistakes = append(mistakes, err); err == nil || err.Error() != mistakes[0].Error() {
			return nil
		}
	}
	return errors.Join(mistakes[:min(len(mistakes), 1)]...)
}
