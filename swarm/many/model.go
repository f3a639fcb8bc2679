package many

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A model is what a job's problems share, both as code for the lanes and as an objective
// for one problem alone.
type model struct {
	kind             string // as package attempt calls it
	width, equations int
	scales           [][]float64 // of each equation's residual in each row, or nil
	knownVariance    bool

	// load copies the numbers that the code needs of one row.
	load func(row int, numbers []float64)

	// code returns the programs that package attempt calls, for problems of up to some rows.
	// It is nil, or fails, if the lanes cannot take the model.
	code func(ctx context.Context, room int, full bool) (*callees, error)

	// alone returns one problem's objective. A fit also has standard errors.
	alone func(ctx context.Context, rows []int32) (fitness.Objective, standardErrors, error)
}

type standardErrors func(ctx context.Context, constraints []fitness.Constraint, x []float64, held []bool) ([]float64, error)

// callees are programs by the names of the functions that they stand for.
type callees struct {
	programs map[string]*ir.Program

	// Of a source, whose arrays may need more room.
	translation *golang.Translation
	program     *golang.Program
}

func newModel(ctx context.Context, job *Job) (*model, error) {
	switch kinds := ir.Truth(job.Model != nil) + ir.Truth(job.Formula != "") + ir.Truth(job.Source != ""); {
	case kinds != 1:
		return nil, errors.New("a job needs exactly one of a model, a formula and a source")
	case job.Source != "":
		return newSourceModel(ctx, job)
	case (job.Model != nil) != (job.Groups != nil):
		return nil, errors.New("a model is fitted to groups of rows, and a formula is optimised for each row: give Groups with a model only")
	case job.Model != nil:
		return newFitModel(job)
	}
	return newFormulaModel(job)
}

// describe returns what an objective would tell a GPU, which is nothing if its code is long.
func describe(objective fitness.Objective, dim int) (spec.Objective, error) {
	evaluator, err := objective.Evaluator(dim, kernel.Backend{})
	if err != nil || ability.Of(evaluator).Spec == nil {
		return spec.Objective{}, err
	}
	return ability.Of(evaluator).Spec(), nil
}

// newFitModel takes its code, and the columns that it has worked out, from one fit of all the rows.
func newFitModel(job *Job) (*model, error) {
	whole, err := job.Model.Fit(job.Columns)
	if err != nil {
		return nil, err
	}
	described, err := describe(whole, job.dim())
	if err != nil {
		return nil, err
	}
	// Without its code, only a problem's own fit can tell whether it has enough rows.
	m := &model{kind: "ofFormula", equations: job.dim(), alone: func(_ context.Context, rows []int32) (fitness.Objective, standardErrors, error) {
		columns := map[string][]float64{}
		for name, column := range job.Columns {
			columns[name] = pick(column, rows)
		}
		fit, err := job.Model.Fit(columns)
		return fit, func(ctx context.Context, constraints []fitness.Constraint, x []float64, held []bool) ([]float64, error) {
			s, err := fit.StatisticsUnder(ctx, constraints, x, held)
			if err != nil {
				return nil, err
			}
			return s.StandardErrors, nil
		}, err
	}}
	if fit := described.Fit; fit != nil {
		m.width, m.equations, m.load = fit.Columns.Dim(), len(fit.Jacobians), fit.Columns.Load
		m.scales, m.knownVariance = fit.Scales(), fit.KnownVariance
		programs := map[string]*ir.Program{"residualOf": fit.Residual.Program, "slopesOf": stacked(fit.Jacobians)}
		m.code = func(context.Context, int, bool) (*callees, error) { return &callees{programs: programs}, nil }
	}
	return m, nil
}

// stacked returns a program that gives the results of several, one after another.
func stacked(programs []spec.Program) *ir.Program {
	b := ir.NewBuilder(slices.Clone(programs[0].Arrays[:spec.Parameters+1]))
	rows := b.Arrays[spec.Results].Len
	b.Arrays[spec.Results].Len *= len(programs)
	for i, p := range programs {
		b.Splice(p.Program, 0, ir.View{Array: spec.Inputs, Start: b.Int(0)}, ir.View{Array: spec.Results, Start: b.Int(i * rows)},
			ir.View{Array: spec.Parameters, Start: b.Int(0)})
	}
	return &b.Program
}

func pick(column []float64, rows []int32) []float64 {
	if column == nil {
		return nil
	}
	picked := make([]float64, len(rows))
	for i, row := range rows {
		picked[i] = column[row]
	}
	return picked
}

// newFormulaModel compiles the columns as further variables, which come first.
func newFormulaModel(job *Job) (*model, error) {
	names, variables := slices.Sorted(maps.Keys(job.Columns)), job.Variables
	if _, hidden := job.Columns["n"]; !hidden && variables.Vector == 0 && !slices.Contains(variables.Names, "n") && !definesN(variables.Terms) {
		variables.Terms = slices.Concat([]string{fmt.Sprint("n = ", len(variables.Names))}, variables.Terms)
	}
	variables.Names = slices.Concat(names, variables.Names)
	objective, err := formula.Compile(job.Formula, variables)
	if err != nil {
		return nil, err
	}
	described, err := describe(objective, len(names)+job.dim())
	if err != nil {
		return nil, err
	}
	m := &model{kind: "ofValue", width: len(names), equations: 1, load: loader(job, names, nil)}
	m.alone = func(_ context.Context, rows []int32) (fitness.Objective, standardErrors, error) {
		objective, err := formula.Compile(job.Formula, job.variablesOf(rows))
		return objective, nil, err
	}
	if described.Compiled != nil {
		programs := map[string]*ir.Program{"evaluate": withOwnData(described.Compiled.Program, len(names))}
		m.code = func(context.Context, int, bool) (*callees, error) { return &callees{programs: programs}, nil }
	}
	return m, nil
}

func definesN(terms []string) bool {
	return slices.ContainsFunc(terms, func(term string) bool {
		name, _, _ := strings.Cut(term, "=")
		return strings.TrimSpace(name) == "n"
	})
}

// withOwnData gives a formula the arrays of a source: its first inputs become a lane's own data.
func withOwnData(p *ir.Program, columns int) *ir.Program {
	b := ir.NewBuilder(slices.Insert(slices.Clone(p.Arrays), golang.Own, p.Arrays[spec.Inputs]))
	b.Copy(p, func(in *ir.Instr) (ir.Value, bool) {
		switch index, known := b.Constant(in.Args[0]); {
		case in.Op != ir.Load || in.Imm == spec.Results:
		case in.Imm != spec.Inputs:
			in.Imm++
		case known && int(index) < columns:
			return b.Load(golang.Own, b.Int(1+int(index))), true
		default:
			in.Args[0] = b.Do(ir.Sub, in.Args[0], b.Int(columns))
		}
		return 0, false
	})
	return &b.Program
}

// loader reads some columns, and then the scales if there are any.
func loader(job *Job, names []string, scales []float64) func(row int, numbers []float64) {
	var columns [][]float64
	for _, name := range names {
		columns = append(columns, job.Columns[name])
	}
	if scales != nil {
		columns = append(columns, scales)
	}
	return func(row int, numbers []float64) {
		for k, column := range columns {
			numbers[k] = column[row]
		}
	}
}

func (j *Job) dim() int { return cmp.Or(len(j.Problem.Bounds), len(j.Problem.Init)) }

// variablesOf returns those of one problem's formulas, to which its own row's numbers are terms.
func (j *Job) variablesOf(rows []int32) formula.Variables {
	variables := j.Variables
	if j.Groups == nil {
		var terms []string
		for _, name := range slices.Sorted(maps.Keys(j.Columns)) {
			terms = append(terms, name+" = "+strconv.FormatFloat(j.Columns[name][rows[0]], 'g', -1, 64))
		}
		variables.Terms = append(terms, variables.Terms...)
	}
	return variables
}
