package machine

import (
	"math"
	"math/bits"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// divide lowers a varying Div or Rem of Ints, for which no target has a vector instruction.
// Most dividends are small, and so have a quick way, with the general one set aside.
func (l *lowering) divide(op Op, dividend, divisor ir.Value) []Reg {
	xs := l.get(dividend, form{Vector, l.copies})
	if c, known := l.Constant(divisor); known && c+1 > 2 { // not -1, 0 or 1
		general := func(i int) Reg { return l.divideByConstant(op, xs[i], int64(c)) }
		if c >= 1<<31 {
			return l.each(l.copies, general)
		}
		all := xs[0]
		for _, x := range xs[1:] {
			all = l.ints(ir.Or, all, x)
		}
		return l.unless(l.scalar(Pack, l.exceeds(all, 31)), func(i int) Reg { return l.divideHalves(op, xs[i], c) }, general)
	}

	const bias = 1 << 50
	ys := l.get(divisor, form{Vector, l.copies})
	large := l.pack(l.each(l.copies, func(i int) Reg {
		return l.exceeds(l.ints(ir.Or, l.ints(ir.Add, xs[i], l.words(bias)), l.ints(ir.Add, ys[i], l.words(bias))), 51)
	}))
	return l.unless(l.scalar(ir.And, large, l.running), func(i int) Reg { return l.divideAsFloats(op, xs[i], ys[i]) }, func(i int) Reg {
		l.laneByLane(xs[i], ys[i], func(x, y Reg, own address) { l.store(own, l.scalar(op, x, y)) })
		return l.load(Vector, Load, inFrame(l.scratch))
	})
}

// exceeds returns a mask of the lanes that need more than some bits, as negative ones do.
func (f *function) exceeds(x Reg, bits uint64) Reg {
	return f.ints(Above, f.ints(ir.ShiftRight, x, f.words(bits)), f.words(0))
}

// unless returns the quick result for each vector, or the general one if a Scalar is not zero.
func (l *lowering) unless(unfit Reg, quick, general func(i int) Reg) []Reg {
	results := l.each(l.copies, func(i int) Reg {
		result := l.newRegs(1, Vector, accumulated)
		l.move(result, quick(i))
		return result
	})
	l.aside(func(label int32) { l.branchIfNone(unfit, true, label) }, func(onward int32) {
		for i, result := range results {
			l.move(result, general(i))
		}
		l.jump(onward)
	})
	return results
}

// divideAsFloats is exact for Ints below 2**51 in size.
func (f *function) divideAsFloats(op Op, x, y Reg) Reg {
	shift := f.float(0x1.8p52) // whose low bits hold such an Int, when that is added to it
	toFloat := func(r Reg) Reg { return f.floats(ir.Sub, f.ints(ir.Add, r, shift), shift) }
	dividend, divisor := toFloat(x), toFloat(y)
	result := f.floats(ir.Trunc, f.floats(ir.Div, dividend, divisor))
	if op == ir.Rem {
		result = f.floats(NegatedFMA, result, divisor, dividend)
	}
	return f.ints(ir.Select, f.ints(ir.Equal, y, f.words(0)), f.words(0), f.ints(ir.Sub, f.floats(ir.Add, result, shift), shift))
}

// divideHalves is divideByConstant for an x and a c from 0 to 2**31 - 1, where one product will do.
func (f *function) divideHalves(op Op, x Reg, c uint64) Reg {
	shift := uint64(31 + bits.Len64(c-1))
	quotient := f.ints(ir.ShiftRight, f.ints(MulHalves, x, f.words((1<<shift+c-1)/c)), f.words(shift))
	if op == ir.Rem {
		return f.ints(ir.Sub, x, f.ints(MulHalves, quotient, f.words(c)))
	}
	return quotient
}

// divideByConstant multiplies |x| by 2**(63+n) / |c|, rounded up, where |c| needs n bits. That
// errs too little to change the quotient, as Granlund and Montgomery showed.
func (f *function) divideByConstant(op Op, x Reg, c int64) Reg {
	size := uint64(max(c, -c))
	n := bits.Len64(size - 1)
	reciprocal, remainder := bits.Div64(1<<(n-1), 0, size)
	reciprocal += min(remainder, 1)

	signs := f.ints(ir.ShiftSigned, x, f.words(63))
	signed := func(r Reg) Reg { return f.ints(ir.Sub, f.ints(ir.Xor, r, signs), signs) }
	magnitude := signed(x)
	quotient := f.ints(ir.ShiftRight, f.highProduct(magnitude, reciprocal), f.words(uint64(n-1)))
	switch {
	case op == ir.Rem && size <= math.MaxUint32: // the low halves alone give so small a remainder
		return signed(f.ints(ir.And, f.ints(ir.Sub, magnitude, f.ints(MulHalves, quotient, f.words(size))), f.words(math.MaxUint32)))
	case op == ir.Rem:
		return signed(f.ints(ir.Sub, magnitude, f.ints(ir.Mul, quotient, f.words(size))))
	case c < 0:
		quotient = f.ints(ir.Sub, f.words(0), quotient)
	}
	return signed(quotient)
}

// highProduct returns the upper 64 bits of a product without signs.
func (f *function) highProduct(x Reg, c uint64) Reg {
	high, low, xHigh := f.words(c>>32), f.words(c), f.upper(x)
	left := f.ints(ir.Add, f.ints(MulHalves, xHigh, low), f.upper(f.ints(MulHalves, x, low)))
	right := f.ints(ir.Add, f.ints(MulHalves, x, high), f.ints(ir.And, left, f.words(math.MaxUint32)))
	return f.ints(ir.Add, f.ints(ir.Add, f.ints(MulHalves, xHigh, high), f.upper(left)), f.upper(right))
}
