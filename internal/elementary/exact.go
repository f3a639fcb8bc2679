// Package elementary has the functions of one or two numbers that objectives use. They
// give the same bits on every machine, which those of package math do not.
//
// This code is both run as Go and compiled by Starling's own compiler for the vector units
// and the GPU. After a change, run go generate ./internal/compiler/library.
package elementary

import "math"

// Round returns the nearest whole number. Halves go away from zero.
func Round(x float64) float64 {
	const belowHalf = 0.5 - 0x1p-54
	return math.Trunc(x + math.Copysign(belowHalf, x))
}

// Sign returns -1, 0, 1 or NaN.
func Sign(x float64) float64 {
	if math.Abs(x) > 0 {
		return math.Copysign(1, x)
	}
	return x + 0
}

// Min is Go's min: NaN if either is, and -0 is below 0.
func Min(x, y float64) float64 {
	return math.Float64frombits(math.Float64bits(lesser(x, y)) | math.Float64bits(lesser(y, x)))
}

// Max is Go's max.
func Max(x, y float64) float64 { return -Min(-x, -y) }

// Least is a formula's min: NaN if either is, and y if they are equal.
func Least(x, y float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return lesser(x, y)
}

// Most is a formula's max.
func Most(x, y float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return greater(x, y)
}

// OnlyIf returns y unless the condition is 0, and otherwise 0.
func OnlyIf(condition, y float64) float64 {
	if condition != 0 {
		return y
	}
	return 0
}

// Unless returns y if the condition is 0, and otherwise 0.
func Unless(condition, y float64) float64 {
	if condition == 0 {
		return y
	}
	return 0
}

// lesser and greater return y if either is NaN, as the processor's instructions do.
func lesser(x, y float64) float64 {
	if x < y {
		return x
	}
	return y
}

func greater(x, y float64) float64 {
	if x > y {
		return x
	}
	return y
}

// largeQuotient is where one step of a division no longer finds a remainder.
const largeQuotient = 0x1p50

// Mod returns the exact remainder of x/y, with the sign of x.
func Mod(x, y float64) float64 {
	a, b := math.Abs(x), math.Abs(y)
	if a >= b*largeQuotient {
		a = ReduceDividend(a, b)
	}
	return math.Copysign(remainder(a, b), x)
}

// FlooredMod returns the remainder of x/y with the sign of y.
func FlooredMod(x, y float64) float64 {
	r := Mod(x, y)
	if r*math.Copysign(1, y) < 0 {
		return r + y
	}
	return r + 0
}

// ReduceDividend is the slow case of [Mod]. It takes multiples of b from a until their
// quotient is no longer large.
func ReduceDividend(a, b float64) float64 {
	for b > 0 && a >= b*largeQuotient && a <= math.MaxFloat64 {
		multiple := b
		for a >= multiple*largeQuotient {
			multiple *= largeQuotient / 2
		}
		a = remainder(a, multiple)
	}
	return a
}

func remainder(a, b float64) float64 {
	if a < b {
		return a
	}
	r := math.FMA(-math.Floor(a/b), b, a)
	if r < 0 { // the quotient was rounded up
		return r + b
	}
	return r
}
