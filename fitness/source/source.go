// Package source compiles an objective that is written in plain Go, so that it runs on the
// vector units or on a GPU, with a point in each lane and the same bits on every back end.
// It needs no Go toolchain, C compiler or cgo.
//
// The text is one file, which you can also build, test and debug as ordinary Go. Its entry is
// one of these, where x holds the variables:
//
//	func Objective(x []float64) float64
//	func Objective(x, outputs []float64) float64 // sets outputs[k] for each fitness.Output k
//	func Residuals(x, residuals []float64)       // a model to fit by least squares
//
// docs/sources.md says what compiles, and what makes it fast.
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/starling-pso/starling/internal/compiler/golang"
)

// Options say how to compile. The zero value will do for a source that needs no data.
type Options struct {
	// Name is the file's, for messages.
	Name string

	// Entry names the function to optimise. The default is Objective, or else Residuals.
	Entry string

	// Data fills package-level variables: each value is a float64, a []float64 or a [][]float64, as the
	// variable of its name is. It is copied.
	Data map[string]any

	// Rows is how many residuals a model gives. The default is the length that all its data has.
	Rows int

	// Weights, unless it is nil, has a factor for each squared residual. 0 leaves one out.
	Weights []float64

	// Sigmas, in place of Weights, has each residual's known standard deviation. It is divided
	// by that, and the standard errors are then not scaled by the scatter.
	Sigmas []float64

	_ struct{}
}

// An Error is a mistake at one place in a source. Inside a [fitness.PointError], it is a
// fault that happened there, such as an index out of range.
type Error struct {
	File         string
	Line, Column int
	Message      string

	_ struct{}
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
}

// exported replaces the compiler's own type of error.
func exported(err error) error {
	if e, ok := errors.AsType[*golang.Error](err); ok {
		return &Error{File: e.Filename, Line: e.Line, Column: e.Column, Message: e.Message}
	}
	return err
}

// An Objective is a compiled source, with its data.
type Objective struct {
	source   *golang.Package
	request  golang.Request
	form     golang.Form
	sigmas   bool // the scales of the residuals come from known standard deviations
	identity func() string

	mutex  sync.Mutex
	builds map[variant]*build
}

// Compile checks a source, and works out its package-level variables, for which it takes the
// context. options may be nil. The machine code is made when a run starts.
func Compile(ctx context.Context, text string, options *Options) (*Objective, error) {
	o, err := compile(ctx, text, cmp.Or(options, &Options{}))
	return o, exported(err)
}

func compile(ctx context.Context, text string, options *Options) (*Objective, error) {
	name := cmp.Or(options.Name, "source.go")
	source, err := golang.Parse(golang.File{Name: name, Text: text})
	if err != nil {
		return nil, err
	}
	o := &Objective{source: source, builds: map[variant]*build{}}
	if o.request.Entry = cmp.Or(options.Entry, source.DefaultEntry()); o.request.Entry == "" {
		return nil, fmt.Errorf("%s has no function called Objective or Residuals: rename one, or name the entry", name)
	}
	if o.form, err = source.Form(o.request.Entry); err != nil {
		return nil, err
	}
	if o.request.Data, err = source.TablesOf(options.Data); err != nil {
		return nil, err
	}
	if err := o.setResiduals(options); err != nil {
		return nil, err
	}
	o.identity = sync.OnceValue(func() string { return identify(text, &o.request) })
	if _, err := o.newBuild(ctx, variant{dim: 1, further: o.request.Further}); err != nil { // no mistake depends on the dimension
		return nil, err
	}
	return o, nil
}

// Identity implements [fitness.Identified]. It covers the code and the data, but not
// comments or spacing.
func (o *Objective) Identity() string { return o.identity() }
