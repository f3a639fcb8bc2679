// Package many solves a great many small problems in one call: a fit for each pixel or sensor,
// or a pose for each target. The problems share a model and a box, and differ in their data.
//
// They lie side by side in the lanes of the vector units or of a GPU. Each gets a few attempts,
// of a small swarm and a descent, and more only while those disagree. One that stays in doubt
// goes to "auto" by itself. A problem's result depends on its own data and the seed alone.
// docs/many.md has the rules and the limits.
package many

import (
	"context"
	"errors"
	"time"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/swarm"
)

// A Job is many problems. It has exactly one of Model, Formula and Source.
type Job struct {
	// Model is fitted to each group of rows.
	Model *formula.Model

	// Formula is optimised for each row, and knows the row's numbers by the names of their columns.
	Formula string

	// Source is the text of a Go file, as package source takes it. With Groups it is a model,
	// whose package-level []float64 that is named as a column holds a group's part of that.
	// Without, it is an objective, whose float64 of such a name holds a row's number.
	// SourceOptions may be nil. Any Weights or Sigmas in it have a number for each row.
	Source        string
	SourceOptions *source.Options

	// Columns is the data of all the problems. It is only read.
	Columns map[string][]float64

	// Groups has, for each row, the number of the fit that it belongs to, counting from 0. A
	// fit's rows need not be adjacent. If it is nil, each row is a problem to optimise.
	Groups []int

	// Count is how many fits there are, if the last ones have no rows.
	Count int

	// Problem has what the problems share: Bounds, and any Init, Start, Names and Maximize.
	// Its only Constraints may be outputs of a source, and it has no Objective.
	Problem swarm.Problem

	// SubjectTo has constraints, as [formula.Constraints] takes them. Without Groups they
	// may use the columns. Tolerance, unless it is 0, replaces their own.
	SubjectTo []string
	Tolerance float64

	// Variables names the variables for Formula and SubjectTo.
	Variables formula.Variables

	_ struct{}
}

// Options tune a call. The zero value uses every core, until all problems are solved.
type Options struct {
	Seed    uint64
	Target  *float64      // a value that is good enough for any problem
	Time    time.Duration // for the whole call
	Threads int

	// Backend, Device and Devices are as for a swarm, but "auto" never chooses a GPU by itself.
	// Several devices share the problems out.
	Backend string
	Device  int
	Devices []int

	// Skip, unless it is nil, says which problems to leave alone, as when carrying on.
	Skip func(problem int) bool

	// Done is called with each result as it is settled, in no fixed order and never twice at once.
	Done func(problem int, result *Result)

	_ struct{}
}

// A Result is one problem's.
type Result struct {
	// X is the best point and F its value, which for a fit is the weighted sum of squares.
	// If there is none, X is nil and F is NaN.
	X        []float64
	F        float64
	Feasible bool

	// StandardErrors is as from [formula.Fit.StandardErrors], or nil. Rows is the fit's.
	StandardErrors []float64
	Rows           int

	// Stop is empty if the problem was skipped. It is StopTime or StopCanceled, with no point,
	// if the call ended first. It is StopError if Err says what is wrong with the problem.
	Stop     swarm.Reason
	Warnings []string
	Err      error

	_ struct{}
}

// ErrTooFewRows is in the result of a fit that has fewer residuals than free parameters.
var ErrTooFewRows = errors.New("there are too few rows")

// Solve returns a result for each problem, and the name of the back end. A bad problem costs
// the others nothing. The error tells of a bad job, of a failed GPU, or that the context has
// ended. Only after a bad job are there no results. options may be nil.
func Solve(ctx context.Context, job *Job, options *Options) (results []Result, backend string, err error) {
	if options == nil {
		options = &Options{}
	}
	d, err := newDriver(ctx, job, options)
	if err != nil {
		return nil, "", err
	}
	err = d.run(ctx)
	return d.results, d.backendName(), err
}
