package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/golang"
)

// sourceFlags make an objective of a file of Go. Formulas share its data.
type sourceFlags struct {
	path, entry string
	data        dataFlags
}

func (s *sourceFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&s.path, "source", "", "a `file` of plain Go that has the function")
	flags.StringVar(&s.entry, "entry", "", "the `name` of that function (default: Objective or Residuals)")
	s.data.register(flags)
}

func (s *sourceFlags) given() bool { return s.path != "" }

// inputs returns the paths of the files that no output may replace.
func (s *sourceFlags) inputs() []string { return append(s.data.paths(), s.path) }

// name is the objective's, for results. It leaves out the folder, since results get passed around.
func (s *sourceFlags) name() string {
	if s.entry != "" {
		return s.entry + " in " + filepath.Base(s.path)
	}
	return filepath.Base(s.path)
}

// readData reads the tables, unless the command has neither a source nor a formula to use them.
func (s *sourceFlags) readData(cmd *cobra.Command, hasFormula bool) error {
	switch {
	case s.entry != "" && !s.given():
		return errors.New("--entry only goes with --source")
	case s.data.assignments != nil && !s.given() && !hasFormula:
		return errors.New("--data only goes with a source or a formula")
	}
	return s.data.read(cmd)
}

// A sourceFile is a source that has been checked and given its data, and is yet to be compiled.
type sourceFile struct {
	*golang.Package
	text    string
	form    golang.Form
	options source.Options
	lengths []int // that its --data tables have
}

// open comes after readData. A table that the source has no variable for must be used by one of formulas.
func (s *sourceFlags) open(cmd *cobra.Command, formulas ...string) (*sourceFile, error) {
	text, err := readText(cmd, s.path, golang.MaxSourceBytes)
	if err != nil {
		return nil, err
	}
	f := &sourceFile{text: text, options: source.Options{Name: s.path, Data: map[string]any{}}}
	if f.Package, err = golang.Parse(golang.File{Name: s.path, Text: text}); err != nil {
		return nil, err
	}
	if f.options.Entry = cmp.Or(s.entry, f.DefaultEntry()); f.options.Entry == "" {
		return nil, fmt.Errorf("%s has no function called Objective or Residuals: rename one, or name it with --entry", s.path)
	}
	if f.form, err = f.Form(f.options.Entry); err != nil {
		if _, placed := errors.AsType[*golang.Error](err); !placed {
			err = fmt.Errorf("%s: %w", s.path, err)
		}
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(s.data.tables)) {
		if f.Tables()[name] == 0 && mentions(formulas, name) {
			continue
		}
		if err := f.fill(name, s.data.tables[name]); err != nil {
			return nil, fmt.Errorf("--data %s: %w", name, err)
		}
	}
	return f, nil
}

func mentions(formulas []string, name string) bool {
	return slices.ContainsFunc(formulas, regexp.MustCompile(`(^|[^\pL\pN_])`+regexp.QuoteMeta(name)+`($|[^\pL\pN_])`).MatchString)
}

func (f *sourceFile) fill(name string, rows [][]float64) error {
	switch rank := f.Tables()[name]; {
	case rank == 0:
		return fmt.Errorf("%s has no package-level var %s []float64 or [][]float64 to take it", f.options.Name, name)
	case rank == 2:
		f.options.Data[name] = rows
	case len(rows[0]) > 1:
		return fmt.Errorf("the table has %d columns, and a []float64 takes one: declare var %s [][]float64", len(rows[0]), name)
	default:
		f.options.Data[name] = slices.Concat(rows...)
	}
	if !slices.Contains(f.lengths, len(rows)) {
		f.lengths = append(f.lengths, len(rows))
	}
	return nil
}

// checkOutputs makes sure that the function has outputs if and only if they were counted.
func (f *sourceFile) checkOutputs(outputs outputFlags) error {
	switch has := f.form == golang.GivesOutputs; {
	case has && outputs.count() == 0:
		return fmt.Errorf("%s in %s has outputs: say how many with --inequalities and --equalities", f.options.Entry, f.options.Name)
	case !has && outputs.count() > 0:
		return fmt.Errorf("--inequalities and --equalities count outputs, and %s in %s has none: make it a func(x, outputs []float64) float64", f.options.Entry, f.options.Name)
	}
	return nil
}

// compile gives the package's initialisation at most the time limit, unless that is zero.
func (f *sourceFile) compile(cmd *cobra.Command, limit time.Duration) (*source.Objective, error) {
	if f.form == golang.GivesResiduals && f.options.Rows == 0 {
		if len(f.lengths) != 1 {
			return nil, fmt.Errorf("%s in %s gives a residual for each row of a table: use starling fit, or give --data tables of one length", f.options.Entry, f.options.Name)
		}
		f.options.Rows = f.lengths[0]
	}
	ctx := cmd.Context()
	if limit > 0 {
		const grace = time.Second // so that a very short run still starts
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, max(limit, grace))
		defer cancel()
	}
	objective, err := source.Compile(ctx, f.text, &f.options)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, failed(fmt.Errorf("%s: the time ran out while its package-level variables were worked out: look for an endless loop there", f.options.Name))
	}
	if refusal := compiler.Refusal(); err == nil && refusal != nil {
		warnEarly(cmd, "the objective is interpreted, which is far slower, as this system runs no generated code: %v", refusal)
	}
	return objective, err
}

// compile opens and compiles the source of a command that has no table of its own.
func (s *sourceFlags) compile(cmd *cobra.Command, outputs outputFlags, limit time.Duration, formulas ...string) (*source.Objective, error) {
	f, err := s.open(cmd, formulas...)
	if err != nil {
		return nil, err
	}
	if err := f.checkOutputs(outputs); err != nil {
		return nil, err
	}
	return f.compile(cmd, limit)
}
