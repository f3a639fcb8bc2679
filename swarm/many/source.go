package many

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/spec"
)

// A sourceModel is a source with the names of its variables that are columns.
type sourceModel struct {
	job     *Job
	options source.Options
	own     []string
}

func newSourceModel(ctx context.Context, job *Job) (*model, error) {
	s := &sourceModel{job: job, options: *cmp.Or(job.SourceOptions, &source.Options{})}
	parsed, err := golang.Parse(golang.File{Name: s.options.Name, Text: job.Source})
	if err != nil {
		_, err = source.Compile(ctx, job.Source, &s.options) // which has the error in its public form
		return nil, err
	}
	isFit := job.Groups != nil
	for _, name := range slices.Sorted(maps.Keys(job.Columns)) {
		if isFit && parsed.Tables()[name] == 1 || !isFit && parsed.IsNumber(name) {
			s.own = append(s.own, name)
		}
	}
	request := golang.Request{Entry: cmp.Or(s.options.Entry, parsed.DefaultEntry()), Dim: job.dim(), Kept: isFit}
	form, err := parsed.Form(request.Entry)
	switch {
	case err != nil:
		_, err = source.Compile(ctx, job.Source, &s.options)
		return nil, err
	case isFit != (form == golang.GivesResiduals):
		return nil, errors.New("groups of rows need a func Residuals(x, residuals []float64), and single rows a func Objective(x []float64) float64")
	case s.own == nil:
		return nil, fmt.Errorf("the source uses no column: declare a package-level %s that is named as one", map[bool]string{true: "[]float64", false: "float64"}[isFit])
	}

	m := &model{kind: "ofValue", width: len(s.own), equations: 1, knownVariance: s.options.Sigmas != nil, alone: s.alone}
	scales, err := s.scales()
	if isFit {
		m.kind = "ofSource"
	}
	if m.load = loader(job, s.own, scales); scales != nil {
		m.scales, m.width = [][]float64{scales}, m.width+1
	}
	if err != nil || form == golang.GivesOutputs {
		return m, err
	}
	m.code = func(ctx context.Context, room int, full bool) (_ *callees, err error) {
		request, c := request, &callees{}
		if request.Own = (&golang.OwnData{Names: s.own, Room: room, Full: full}); isFit {
			request.Further = room
		}
		if request.Data, err = parsed.TablesOf(s.options.Data); err != nil {
			return nil, err
		}
		if c.translation, err = parsed.Translate(request); err != nil {
			return nil, err
		}
		return c, c.renew(ctx)
	}
	return m, nil
}

// renew compiles a source with the room that it has been found to need.
func (c *callees) renew(ctx context.Context) (err error) {
	if c.program, err = c.translation.Program(ctx, optimise.Usual); err == nil {
		c.programs = map[string]*ir.Program{"evaluate": c.program.Program}
	}
	return err
}

// scales returns what each row's residual is multiplied by, or nil.
func (s *sourceModel) scales() ([]float64, error) {
	scales := slices.Concat(s.options.Weights, s.options.Sigmas)
	if scales != nil && len(scales) != len(s.job.Groups) {
		return nil, fmt.Errorf("there are %d weights or standard deviations for %d rows in groups", len(scales), len(s.job.Groups))
	}
	return scales, spec.ToScales(scales, s.options.Sigmas != nil)
}

func (s *sourceModel) alone(ctx context.Context, rows []int32) (fitness.Objective, standardErrors, error) {
	options := s.options
	options.Data = map[string]any{}
	maps.Copy(options.Data, s.options.Data)
	for _, name := range s.own {
		if column := s.job.Columns[name]; s.job.Groups == nil {
			options.Data[name] = column[rows[0]]
		} else {
			options.Data[name] = pick(column, rows)
		}
	}
	if s.job.Groups == nil {
		objective, err := source.Compile(ctx, s.job.Source, &options)
		return objective, nil, err
	}
	options.Rows, options.Weights, options.Sigmas = len(rows), pick(options.Weights, rows), pick(options.Sigmas, rows)
	objective, err := source.Compile(ctx, s.job.Source, &options)
	return objective, func(ctx context.Context, constraints []fitness.Constraint, x []float64, held []bool) ([]float64, error) {
		statistics, err := objective.Statistics(ctx, constraints, x, held)
		if err != nil {
			return nil, err
		}
		return statistics.StandardErrors, nil
	}, err
}
