package ir

import "math"

// Eval is the specification of the pure operations. t is the type of the last argument.
func Eval(op Op, t Type, x, y, z uint64) uint64 {
	switch {
	case op == Select && x != 0:
		return y
	case op == Select:
		return z
	case op == Bits || op == FromBits:
		return x
	case t != Float64:
		return evalInt(op, int64(x), int64(y))
	case op == ToInt && Float(x) >= -0x1p63 && Float(x) < 0x1p63:
		return uint64(int64(Float(x)))
	case op == ToInt:
		return 1 << 63
	case op == FMA:
		return Word(math.FMA(Float(x), Float(y), Float(z)))
	case op.Compares():
		return Truth(compare(op, Float(x), Float(y)))
	}
	return Word(evalFloat(op, Float(x), Float(y)))
}

// Of applies an operation of one or two floats. A comparison gives 1 or 0.
func (op Op) Of(x, y float64) float64 {
	if op.Compares() {
		return float64(Truth(compare(op, x, y)))
	}
	return evalFloat(op, x, y)
}

// Truth returns the word of a Bool.
func Truth(holds bool) uint64 {
	if holds {
		return 1
	}
	return 0
}

func compare[T int64 | float64](op Op, x, y T) bool {
	switch op {
	case Less:
		return x < y
	case LessOrEqual:
		return x <= y
	case Equal:
		return x == y
	}
	return x != y
}

func evalInt(op Op, x, y int64) uint64 {
	switch op {
	case Add:
		x += y
	case Sub:
		x -= y
	case Mul:
		x *= y
	case Div, Rem:
		if y == 0 {
			return 0
		} else if op == Div {
			return uint64(x / y)
		}
		x %= y
	case And:
		x &= y
	case Or:
		x |= y
	case Xor:
		x ^= y
	case Not:
		x ^= 1
	case ShiftLeft:
		x <<= y & 63
	case ShiftRight:
		return uint64(x) >> (y & 63)
	case ShiftSigned:
		x >>= y & 63
	case Below:
		return Truth(uint64(x) < uint64(y))
	case ToFloat:
		return Word(float64(x))
	default:
		return Truth(compare(op, x, y))
	}
	return uint64(x)
}

func evalFloat(op Op, x, y float64) float64 {
	switch op {
	case Add:
		return x + y
	case Sub:
		return x - y
	case Mul:
		return float64(x * y)
	case Div:
		return x / y
	case Neg:
		return -x
	case Abs:
		return math.Abs(x)
	case Sqrt:
		return math.Sqrt(x)
	case Floor:
		return math.Floor(x)
	case Ceil:
		return math.Ceil(x)
	case Trunc:
		return math.Trunc(x)
	case RoundEven:
		return math.RoundToEven(x)
	case Lesser, Greater:
		if op == Lesser && x < y || op == Greater && x > y {
			return x
		}
		return y
	}
	if f := ops[op].unary; f != nil {
		return f(x)
	}
	return ops[op].binary(x, y)
}
