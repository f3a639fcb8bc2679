package kernel

import "github.com/starling-pso/starling/internal/compiler/ir"

// An Op is a function of one or two numbers that a [Program] vectorises.
type Op uint8

// The operations of x alone.
const (
	OpNeg Op = iota
	OpAbs
	OpSqrt
	OpFloor
	OpRound // halves go away from zero
	OpSin
	OpCos
	OpTan
	OpSinPi
	OpCosPi
	OpAtan
	OpTanh
	OpExp
	OpLog
	OpLog10
)

// The operations of x and y. A comparison gives 1 or 0.
const (
	OpAdd Op = iota + OpLog10 + 1
	OpSub
	OpMul
	OpDiv
	OpPow
	OpMin // NaN if either is
	OpMax // NaN if either is
	OpLess
	OpLessOrEqual
	OpEqual
	OpNotEqual
	OpIf      // y unless x is 0, and otherwise +0
	OpUnless  // y if x is 0, and otherwise +0
	OpSubFrom // y - x
	OpDivInto // y / x
	OpLoad    // y
	OpStore   // x, which a program also writes to its operand

	opEnd
)

// operations has the compiler's operation for each that is one.
var operations = [opEnd]ir.Op{
	OpNeg: ir.Neg, OpAbs: ir.Abs, OpSqrt: ir.Sqrt, OpFloor: ir.Floor, OpRound: ir.Round,
	OpSin: ir.Sin, OpCos: ir.Cos, OpTan: ir.Tan, OpSinPi: ir.SinPi, OpCosPi: ir.CosPi, OpAtan: ir.Atan, OpTanh: ir.Tanh,
	OpExp: ir.Exp, OpLog: ir.Log, OpLog10: ir.Log10,
	OpAdd: ir.Add, OpSub: ir.Sub, OpMul: ir.Mul, OpDiv: ir.Div, OpPow: ir.Pow, OpMin: ir.Least, OpMax: ir.Most,
	OpLess: ir.Less, OpLessOrEqual: ir.LessOrEqual, OpEqual: ir.Equal, OpNotEqual: ir.NotEqual,
	OpIf: ir.OnlyIf, OpUnless: ir.Unless, OpSubFrom: ir.Sub, OpDivInto: ir.Div,
}

// apply gives op its meaning, for numbers and for the compiler's values alike.
func apply[T any](op Op, x, y T, of func(op ir.Op, x, y T) T) T {
	switch op {
	case OpLoad:
		return y
	case OpStore:
		return x
	case OpSubFrom, OpDivInto:
		x, y = y, x
	}
	return of(operations[op], x, y)
}

// Of applies op to single numbers. An operation of x alone ignores y.
func (op Op) Of(x, y float64) float64 { return apply(op, x, y, ir.Op.Of) }

// Unary reports whether op is an operation of x alone.
func (op Op) Unary() bool { return op < OpAdd }
