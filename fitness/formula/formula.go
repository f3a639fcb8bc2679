// Package formula compiles objectives, constraints and models from text, to run
// on the vector kernels with the same bits on every back end.
//
// The language has + - * / and ^, the constants pi and e, the functions
//
//	sin cos tan atan tanh exp log ln log10 sqrt abs floor round min max
//	sinh cosh asin acos atan2 log2 expm1 log1p erf erfc ceil sign mod pow
//
// comparisons, if(condition, a, b), the series sum(i, from, to, term), prod, minof and
// maxof, and tables of data. docs/formulas.md has the details. A mistake is reported as
// an [*Error].
package formula

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// Variables says what the coordinates of a point are called: first the Names,
// and then x[1] to x[Vector].
type Variables struct {
	Names  []string
	Vector int

	// Terms name parts of a formula, each as "NAME = FORMULA". Later terms can use
	// the name too. It hides a column or a constant.
	Terms []string

	// Data has tables of numbers by name, each as its rows. A formula has them as NAME[i, j],
	// counting from 1, or as NAME[i] if there is one column, and as rows(NAME) and columns(NAME).
	// They must not change afterwards.
	Data map[string][][]float64
}

const vectorName = "x"

func (v Variables) count() int { return len(v.Names) + v.Vector }

// dimension is the value of n.
func (v Variables) dimension() int {
	if v.Vector > 0 {
		return v.Vector
	}
	return len(v.Names)
}

func (v Variables) check() error {
	if v.Vector < 0 {
		return fmt.Errorf("a vector cannot have %d elements", v.Vector)
	}
	seen := map[string]bool{vectorName: v.Vector > 0}
	for _, name := range v.Names {
		if !isName(name) {
			return fmt.Errorf("a formula cannot name the variable %q: use letters, digits and _, and start with a letter", name)
		}
		if seen[name] {
			return fmt.Errorf("two variables are called %s", name)
		}
		seen[name] = true
	}
	return v.checkData()
}

// identify ignores spaces, which never change what a formula means.
func (v Variables) identify(text string) string {
	for _, term := range v.Terms {
		text += "|" + term
	}
	return fmt.Sprintf("%s of %q and %d more", strings.Join(strings.Fields(text), ""), v.Names, v.Vector)
}

func (v Variables) checkDim(dim int) error {
	if dim != v.count() {
		return fmt.Errorf("the formula has %d variables, but the problem has %d", v.count(), dim)
	}
	return nil
}

// A compiled formula is an objective.
type compiled struct {
	variables Variables
	program   *program
	gradient  func() *program // compiled when it is first needed
	text      string
	data      string  // the identity of the tables that it uses
	work      float64 // about how many operations a value takes
}

// Compile returns the objective that an expression describes.
func Compile(text string, variables Variables) (_ fitness.Objective, err error) {
	terms, err := variables.parseTerms()
	if err != nil {
		return nil, err
	}
	defer guard(&err)
	x := newExpander(source(text), variables, terms, nil)
	tree := x.parse()
	x.refuseDefinition(tree, "give only what follows the =")
	return x.objective(x.expand(tree)), nil
}

func (x *expander) objective(v value) *compiled {
	c := &compiled{
		variables: Variables{slices.Clone(x.variables.Names), x.variables.Vector, slices.Clone(x.variables.Terms), maps.Clone(x.variables.Data)},
		program:   x.compile(layout{}, v), text: string(x.source), data: x.identifyData(), work: x.work,
	}
	from := x.frozen()
	c.gradient = sync.OnceValue(func() *program {
		s := newSweep(from)
		return s.compileResults(layout{}, s.gradient(v))
	})
	return c
}

func (c *compiled) Identity() string { return c.variables.identify(c.text) + c.data }

func (c *compiled) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	if err := c.variables.checkDim(dim); err != nil {
		return nil, err
	}
	e := &evaluator{machine: newMachine(c.program, backend), gradient: c.gradient}
	set := &ability.Set{
		Values: e.Evaluate, PointsPerCall: kernel.GroupLanes, Gradients: e.Gradients, NeverWaits: true, NeverFails: c.work <= briefWork,
	}
	if set.NeverFails && spec.Suits(c.program.Program) {
		set.Spec = func() spec.Objective { return spec.Objective{Compiled: new(c.program.spec(c.work))} }
	}
	return set, nil
}

// briefWork is the most operations that a value may take without heeding its context.
const briefWork = maxSteps

// An evaluator gives each particle a lane.
type evaluator struct {
	*machine
	gradient    func() *program
	derivatives *machine
}

func (e *evaluator) Evaluate(ctx context.Context, points kernel.Matrix, values []float64) (done int, err error) {
	for done < len(values) && err == nil {
		n := min(len(values)-done, blockLanes)
		results := e.block(n)
		n, err = e.runInto(ctx, results, points.Slice(done, done+n))
		done += copy(values[done:done+n], results.Data())
	}
	return done, err
}

func (e *evaluator) Gradients(ctx context.Context, points, gradients kernel.Matrix) error {
	if e.derivatives == nil {
		e.derivatives = newMachine(e.gradient(), e.backend)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err := e.derivatives.runInto(ctx, gradients, points)
	return err
}
