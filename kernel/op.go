package kernel

import "math"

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

// scalars is the specification of every operation.
var scalars = [opEnd]func(x, y float64) float64{
	OpNeg:   func(x, _ float64) float64 { return -x },
	OpAbs:   func(x, _ float64) float64 { return math.Abs(x) },
	OpSqrt:  func(x, _ float64) float64 { return math.Sqrt(x) },
	OpFloor: func(x, _ float64) float64 { return math.Floor(x) },
	OpRound: func(x, _ float64) float64 { return math.Round(x) },
	OpSin:   func(x, _ float64) float64 { return Sin(x) },
	OpCos:   func(x, _ float64) float64 { return Cos(x) },
	OpTan:   func(x, _ float64) float64 { return Tan(x) },
	OpSinPi: func(x, _ float64) float64 { return SinPi(x) },
	OpCosPi: func(x, _ float64) float64 { return CosPi(x) },
	OpAtan:  func(x, _ float64) float64 { return Atan(x) },
	OpTanh:  func(x, _ float64) float64 { return Tanh(x) },
	OpExp:   func(x, _ float64) float64 { return Exp(x) },
	OpLog:   func(x, _ float64) float64 { return Log(x) },
	OpLog10: func(x, _ float64) float64 { return Log10(x) },

	OpAdd:         func(x, y float64) float64 { return x + y },
	OpSub:         func(x, y float64) float64 { return x - y },
	OpMul:         func(x, y float64) float64 { return x * y },
	OpDiv:         func(x, y float64) float64 { return x / y },
	OpPow:         Pow,
	OpMin:         func(x, y float64) float64 { return choose(math.IsNaN(x), x, lesser(x, y)) },
	OpMax:         func(x, y float64) float64 { return choose(math.IsNaN(x), x, greater(x, y)) },
	OpLess:        func(x, y float64) float64 { return choose(x < y, 1, 0) },
	OpLessOrEqual: func(x, y float64) float64 { return choose(x <= y, 1, 0) },
	OpEqual:       func(x, y float64) float64 { return choose(x == y, 1, 0) },
	OpNotEqual:    func(x, y float64) float64 { return choose(x != y, 1, 0) },
	OpIf:          func(x, y float64) float64 { return choose(x != 0, y, 0) },
	OpUnless:      func(x, y float64) float64 { return choose(x == 0, y, 0) },
	OpSubFrom:     func(x, y float64) float64 { return y - x },
	OpDivInto:     func(x, y float64) float64 { return y / x },
	OpLoad:        func(_, y float64) float64 { return y },
	OpStore:       func(x, _ float64) float64 { return x },
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

// Of applies op to single numbers. An operation of x alone ignores y.
func (op Op) Of(x, y float64) float64 { return scalars[op](x, y) }

// Unary reports whether op is an operation of x alone.
func (op Op) Unary() bool { return op < OpAdd }
