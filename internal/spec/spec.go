// Package spec describes an objective as data, so that package fitness can
// run it on the CPU and package cuda on a GPU. The code in fitness is the
// specification of what each part means, down to the bits.
package spec

import (
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/kernel"
)

// An Objective has exactly one of its fields set.
type Objective struct {
	Function *Function
	Compiled *Program // a formula or a source, whose inputs are the variables
	Fit      *Fit
}

// A Function is a built-in test function: the blend of its terms, or else its one
// term, at the point that the steps make. That is made noisy, and the bias added.
type Function struct {
	Steps []Step
	Terms []Term
	Blend []Component // one for each term, or nil
	Noise float64
	Seed  uint64 // of all its noise
	Bias  float64
}

// A Term is a form of the point that its steps make, less an origin.
type Term struct {
	Steps   []Step
	Form    Form
	Origin  []float64
	Weights []float64 // of the dimensions, if the form has any
	Noise   float64
}

// A Component says how a term enters a blend. Its value is term*Factor + Terrace,
// and its weight is exp(Falloff * the squared distance from Centre).
type Component struct {
	Centre                   []float64
	Falloff, Factor, Terrace float64
}

// A Form is a test function before any shift or rotation.
type Form uint8

// The forms. The last five belong to CEC 2005.
const (
	Sphere Form = iota
	Rosenbrock
	RosenbrockPaired
	Quadric
	Ackley
	Griewank
	Rastrigin
	Schwefel
	PenalizedP8
	PenalizedP16
	Schaffer
	Elliptic
	Weierstrass
	GriewankRosenbrock
	ExpandedSchaffer
	LargestMagnitude
	FormCount
)

// A Step maps a point x to another, z. It is one of the types below.
type Step interface{ step() }

// Shift is z = (x - Origin)*Scale + Offset.
type Shift struct {
	Origin        []float64
	Scale, Offset float64
}

// Rotate is z = xM, for a square matrix M that is not always orthogonal.
type Rotate struct {
	Panels []float64 // see PanelIndex
}

// Map is z = Op(x), for each coordinate.
type Map struct {
	Op kernel.Op
}

// Clamp holds each coordinate between two ends.
type Clamp struct {
	Lower, Upper float64
}

// Round rounds each coordinate to a multiple of 1/2, unless it is nearer than
// that to the Centre.
type Round struct {
	Centre []float64
}

// Sum adds what two sequences of steps make of x.
type Sum struct {
	Left, Right []Step
}

func (Shift) step()  {}
func (Rotate) step() {}
func (Map) step()    {}
func (Clamp) step()  {}
func (Round) step()  {}
func (Sum) step()    {}

// PanelWidth is how many columns of a matrix are multiplied in one sweep. Each
// has a register, and together they hide the latency of a multiply-add.
const PanelWidth = 8

// PanelIndex finds an entry of a matrix that is cut into panels of columns. Within
// a panel it is stored row by row.
func PanelIndex(row, column, dim int) int {
	return (column/PanelWidth*dim+row)*PanelWidth + column%PanelWidth
}

// A Program is code for the compiler, with the arrays below.
type Program struct {
	*ir.Program

	// Work is about how many operations it takes, or 0 if its loops have no known bound.
	Work int

	// Explain returns the error of a point that has failed a Check, or for which a device has
	// given another cause. Only a program that has a Check or no known bound needs it.
	Explain func(point []float64, cause error) error
}

// The arrays that the caller of a [Program] supplies.
const (
	Inputs = iota
	Results
	Parameters // of a fit
)

// Suits reports whether a GPU can take a program. A driver's time to compile grows faster than
// the code does, and it sets memory aside for the arrays of every thread that it could run.
func Suits(p *ir.Program) bool {
	const mostInstructions, mostLocalWords = 1 << 15, 1 << 11
	return len(p.Code) <= mostInstructions && p.LocalWords() <= mostLocalWords
}

// A Fit is the sum of the squares of a residual over the rows of a table. The
// residual's inputs are the columns, and its parameters are the variables.
// It has one output, as a formula has. No table changes once it has been described.
type Fit struct {
	Residual Program
	Columns  kernel.Matrix // with a lane for each row

	// Used is the rows that the evaluator now works on: Columns, or a sample of them.
	Used kernel.Matrix

	// Jacobians has a program for each equation, if the derivatives are known. Its
	// outputs are the derivatives of the equation's residual, and then that residual.
	Jacobians []Program

	// Scales returns what each equation's residual has been multiplied by in each row of Columns,
	// or nil. KnownVariance means that those come from standard deviations, not from weights.
	Scales        func() [][]float64
	KnownVariance bool
}

// FitBlock is how many rows of a fit are summed before they join the total.
const FitBlock = 256

// FitSpan is how many rows of a longer table get a QR factor of their own, before that
// joins the whole's. The spans can thus be factored side by side.
const FitSpan = 16 * FitBlock
