package fitness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/internal/lsgo"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A Function is a built-in test function at one dimension. It is an
// [Objective] that runs on the vector kernels.
type Function struct {
	// Name is the function's name, followed by what sets this instance apart.
	Name string

	// Lower and Upper are the usual bounds of every coordinate. They are
	// infinite if the function has none.
	Lower, Upper float64

	// InitLower and InitUpper are where a search usually starts.
	InitLower, InitUpper float64

	// Minimum is the lowest value inside the bounds, and Minimizer is where. Only
	// lsgo2013-f14 has no known minimum: it has a lower bound here, and a good point.
	Minimum   float64
	Minimizer []float64

	source   *spec.Function
	compiled *lsgo.Function // in place of a source
	dim      int
	identity string
}

// A Variant picks an instance of a built-in function.
type Variant struct {
	// Shift moves the minimum to a random place in the box, and Rotate turns
	// the function about its minimum. The CEC functions have their own
	// shifts and rotations, and ignore both.
	Shift, Rotate bool

	// Lower and Upper, if they are finite and differ, are the box that Shift
	// moves the minimum into. Set them when you search another box than the usual.
	Lower, Upper float64

	// Seed decides the shift, the rotation and the noise.
	Seed uint64

	// CECData is the folder of the official CEC 2005 or lsgo2013 data files. Without it
	// those functions take their shifts and rotations from Seed, and are not
	// the official instances.
	CECData string

	// NoNoise turns off the noise of cec2005-f4, f17, f24 and f25.
	NoNoise bool
}

// Limits of the dimension. A rotation takes quadratic time and memory.
const (
	maxDim        = 1 << 20
	maxRotatedDim = 2000
)

func errTooLargeToRotate(dim int) error {
	return fmt.Errorf("a function with a matrix has at most %d dimensions, not %d", maxRotatedDim, dim)
}

// Builtins returns the names that [Builtin] knows.
func Builtins() []string {
	var names []string
	for _, c := range classics {
		names = append(names, c.name)
	}
	for i := range cecFunctions {
		names = append(names, fmt.Sprintf("cec2005-f%d", i+1))
	}
	for i := range largeScaleFunctions {
		names = append(names, fmt.Sprintf("lsgo2013-f%d", i+1))
	}
	return names
}

// Builtin returns the named test function. A nil variant is the plain one.
func Builtin(name string, dim int, variant *Variant) (*Function, error) {
	if variant == nil {
		variant = &Variant{}
	}
	if dim < 1 || dim > maxDim {
		return nil, fmt.Errorf("the dimension must be from 1 to %d, not %d", maxDim, dim)
	}
	f, err := construct(name, dim, *variant)
	if err != nil {
		return nil, err
	}
	f.dim = dim
	f.identity = fmt.Sprintf("%s, with seed %d, noise %t and a minimum from %v", f.Name, variant.Seed, !variant.NoNoise, f.Minimizer[0])
	return f, nil
}

// Identity implements [Identified].
func (f *Function) Identity() string { return f.identity }

func construct(name string, dim int, variant Variant) (*Function, error) {
	names := Builtins()
	firstLargeScale := len(classics) + len(cecFunctions)
	switch i := slices.Index(names, name); {
	case i < 0:
		return nil, fmt.Errorf("unknown function %q: choose from %s to %s, and %s to %s",
			name, strings.Join(names[:len(classics)+1], ", "), names[firstLargeScale-1], names[firstLargeScale], names[len(names)-1])
	case i < len(classics):
		return classics[i].function(dim, variant)
	case i >= firstLargeScale:
		return largeScaleFunctions[i-firstLargeScale].function(name, dim, variant)
	default:
		return cecFunctions[i-len(classics)].function(name, dim, variant)
	}
}

// Evaluator implements [Objective].
func (f *Function) Evaluator(dim int, backend kernel.Backend) (Evaluator, error) {
	if f == nil || f.source == nil && f.compiled == nil {
		return nil, errNilFunction
	}
	if dim != f.dim {
		return nil, fmt.Errorf("%s was made for %d variables, but the problem has %d", f.Name, f.dim, dim)
	}
	if f.compiled != nil {
		return f.compiled.Evaluator(backend), nil
	}
	w := newWorkspace(dim, backend)
	e := &stageEvaluator{w.function(f.source), make([]float64, w.block)}
	return &ability.Set{
		Values: e.evaluate, PointsPerCall: kernel.Lanes, NeverWaits: true, NeverFails: true,
		Spec: func() spec.Objective { return spec.Objective{Function: f.source} },
	}, nil
}
