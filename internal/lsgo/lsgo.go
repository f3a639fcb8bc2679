// Package lsgo evaluates functions that are sums over groups of variables, as those of the
// CEC 2013 large-scale suite are. They are all one compiled program, with different tables.
package lsgo

//go:generate go run ./generate

import (
	"context"
	"slices"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A Form is a function of a group, with the distortions that the suite gives it.
type Form int

// The forms, in the order of package definition's.
const (
	Sphere Form = iota
	Rosenbrock
	Elliptic
	Quadric
	Rastrigin
	Ackley
)

// A Group adds Weight * Form(Matrix (x[Variables] - Shift)) to a function.
type Group struct {
	Form      Form
	Weight    float64
	Variables []int
	Shift     []float64
	Matrix    [][]float64 // of at most 100 rows, or nil; groups of one size have the same
}

// A Function is ready to evaluate. Goroutines may share it.
type Function struct {
	kernel *compiler.Kernel
	work   int // about how many operations a point takes
}

// New returns the sum of some groups, whose variables must be below dim: the program has no checks.
func New(dim int, groups []Group) *Function {
	p := program
	p.Arrays = slices.Clone(p.Arrays)
	points, results := &p.Arrays[spec.Inputs], &p.Arrays[spec.Results]
	points.Len, points.Stride, results.Stride = dim, dim, 1
	add := func(table int, x float64) {
		a := &p.Arrays[table]
		a.Data = append(a.Data, ir.Word(x))
		a.Len = len(a.Data)
	}

	const workPerMember = 200
	work, matrices := 0, map[int]int{0: -1} // where each size starts
	for _, g := range groups {
		n := len(g.Matrix)
		if _, stored := matrices[n]; !stored {
			matrices[n] = len(p.Arrays[entriesTable].Data)
			for i := 0; i < n; i += 2 {
				for j := range n {
					add(entriesTable, g.Matrix[i][j])
					add(entriesTable, g.Matrix[min(i+1, n-1)][j])
				}
			}
		}
		work += n*n + workPerMember*len(g.Variables)
		add(sizesTable, float64(len(g.Variables)))
		add(formsTable, float64(g.Form))
		add(weightsTable, g.Weight)
		add(matricesTable, float64(matrices[n]))
		for i, d := range g.Variables {
			skew, scale := g.Form.distortion(float64(i), float64(max(len(g.Variables)-1, 1)))
			add(variablesTable, float64(d))
			add(shiftsTable, g.Shift[i])
			add(skewsTable, skew)
			add(scalesTable, scale)
		}
	}
	add(sizesTable, 0)
	add(entriesTable, 0) // no array may be empty
	return &Function{compiler.New(&p), work}
}

// distortion returns that of a member, given its number in its group and the last one's.
func (f Form) distortion(member, last float64) (skew, scale float64) {
	const beta = 0.2
	share, skew := member/last, beta*member/last
	switch f {
	case Elliptic:
		return 0, kernel.Pow(1000, share)
	case Rastrigin, Ackley:
		return skew, kernel.Pow(10, share/2)
	}
	return skew, 1
}

// Evaluator returns one for a goroutine.
func (f *Function) Evaluator(backend kernel.Backend) *ability.Set {
	runner := f.kernel.Runner(isa.Of(backend))
	block := kernel.NewMatrix(8*compiler.GroupLanes, 1) // a caller's values have no padding
	evaluate := func(_ context.Context, points kernel.Matrix, values []float64) (done int, err error) {
		for done < len(values) && err == nil {
			n := min(len(values)-done, block.Len())
			n, err = runner.Run(context.Background(), n, points.Slice(done, done+n).Data(), block.Data())
			done += copy(values[done:done+n], block.Data())
		}
		return done, err
	}
	return &ability.Set{
		Values: evaluate, PointsPerCall: compiler.GroupLanes, NeverWaits: true, NeverFails: true,
		Spec: func() spec.Objective {
			return spec.Objective{Compiled: &spec.Program{Program: f.kernel.Program, Work: f.work}}
		},
	}
}
