// Package formula compiles objectives, constraints and models from text, to run
// on the vector kernels with the same bits on every back end.
//
// The language has + - * / and ^, the constants pi and e, the functions
//
//	sin cos tan atan tanh exp log ln log10 sqrt abs floor round min max
//	sinh cosh asin acos atan2 log2 expm1 log1p erf erfc ceil sign mod pow
//
// comparisons, if(condition, a, b), and sum(i, from, to, term) and prod(...).
// docs/formulas.md has the details. A mistake is reported as an [*Error].
package formula

import (
	"context"
	"fmt"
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
		if name == "" || namePattern.FindString(name) != name {
			return fmt.Errorf("a formula cannot name the variable %q: use letters, digits and _, and start with a letter", name)
		}
		if seen[name] {
			return fmt.Errorf("two variables are called %s", name)
		}
		seen[name] = true
	}
	return nil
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
		variables: Variables{slices.Clone(x.variables.Names), x.variables.Vector, slices.Clone(x.variables.Terms)},
		program:   x.compile(layout{}, v), text: string(x.source),
	}
	from := x.frozen()
	c.gradient = sync.OnceValue(func() *program {
		s := newSweep(from)
		return s.compile(layout{}, s.gradient(v, c.variables.count())...)
	})
	return c
}

func (c *compiled) Identity() string { return c.variables.identify(c.text) }

func (c *compiled) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	if err := c.variables.checkDim(dim); err != nil {
		return nil, err
	}
	e := &evaluator{machine: newMachine(c.program, backend), gradient: c.gradient}
	return &ability.Set{
		Values: e.Evaluate, PointsPerCall: kernel.GroupLanes, Gradients: e.Gradients, Spec: e.Spec, NeverWaits: true, NeverFails: true,
	}, nil
}

// An evaluator gives each particle a lane.
type evaluator struct {
	*machine
	gradient    func() *program
	derivatives *machine
}

func (e *evaluator) Spec() spec.Objective {
	return spec.Objective{Formula: new(e.spec())}
}

func (e *evaluator) Evaluate(_ context.Context, points kernel.Matrix, values []float64) (int, error) {
	for lo := 0; lo < len(values); lo += blockLanes {
		hi := min(lo+blockLanes, len(values))
		copy(values[lo:hi], e.run(points.Slice(lo, hi)).Data())
	}
	return len(values), nil
}

func (e *evaluator) Gradients(ctx context.Context, points, gradients kernel.Matrix) error {
	if e.derivatives == nil {
		e.derivatives = newMachine(e.gradient(), e.backend)
	}
	for lo := 0; lo < points.Len(); lo += kernel.GroupLanes {
		if err := ctx.Err(); err != nil {
			return err
		}
		hi := min(lo+kernel.GroupLanes, points.Len())
		e.derivatives.runInto(gradients.Slice(lo, hi), points.Slice(lo, hi))
	}
	return nil
}
