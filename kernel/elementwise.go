package kernel

import "math"

// An Op is a function of one or two numbers that [Backend.Apply] vectorises.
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
	OpIf     // y unless x is 0, and otherwise +0
	OpUnless // y if x is 0, and otherwise +0

	opCount = iota + OpAdd
)

// scalars is the specification of every operation.
var scalars = [opCount]func(x, y float64) float64{
	OpNeg:   func(x, _ float64) float64 { return -x },
	OpAbs:   func(x, _ float64) float64 { return math.Abs(x) },
	OpSqrt:  func(x, _ float64) float64 { return math.Sqrt(x) },
	OpFloor: func(x, _ float64) float64 { return math.Floor(x) },
	OpRound: func(x, _ float64) float64 { return math.Round(x) },
	OpSin:   func(x, _ float64) float64 { return Sin(x) },
	OpCos:   func(x, _ float64) float64 { return Cos(x) },
	OpTan:   func(x, _ float64) float64 { return Tan(x) },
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
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

// Of applies op to single numbers. An operation of x alone ignores y.
func (op Op) Of(x, y float64) float64 { return scalars[op](x, y) }

// Apply sets dst[i] to op.Of(x[i], y[i]) for every element of dst, which may
// be x or y itself. For an operation of x alone, pass x as y too.
func (b Backend) Apply(op Op, dst, x, y []float64) {
	require(len(x) >= len(dst) && len(y) >= len(dst), "Apply: arguments differ in size")
	vector := b.kernels().elementwise[op]
	for done := 0; done < len(dst); {
		if whole := len(dst) &^ (Lanes - 1); done < whole {
			done += vector(dst[done:whole], x[done:], y[done:])
		}
		// What is left starts with a part of a tile, or with large angles.
		for end := min(done&^(Lanes-1)+Lanes, len(dst)); done < end; done++ {
			dst[done] = op.Of(x[done], y[done])
		}
	}
}

func elementwiseGo() (table [opCount]func(dst, x, y []float64) int) {
	for op, scalar := range scalars {
		table[op] = func(dst, x, y []float64) int {
			x, y = x[:len(dst)], y[:len(dst)]
			for i := range dst {
				dst[i] = scalar(x[i], y[i])
			}
			return len(dst)
		}
	}
	return table
}
