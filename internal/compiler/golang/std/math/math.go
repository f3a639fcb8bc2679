// Package math is compiled with a user's source, as the functions of Go's package math that
// are not operations of the IR. To the compiler, its import has just those operations.
package math

import "math"

const signBit = 1 << 63

// Inf returns +Inf unless sign is negative.
func Inf(sign int) float64 {
	if sign < 0 {
		return math.Float64frombits(0xfff << 52)
	}
	return math.Float64frombits(0x7ff << 52)
}

// NaN returns a value that is not a number.
func NaN() float64 { return math.Float64frombits(0x7ff8<<48 | 1) }

// IsNaN reports whether x is not a number.
func IsNaN(x float64) bool {
	same := x
	return x != same
}

// IsInf reports whether x is an infinity with a sign, or with either if that is 0.
func IsInf(x float64, sign int) bool {
	if sign == 0 {
		return math.Abs(x) == Inf(1)
	}
	return x == Inf(sign)
}

// Signbit reports whether x is negative or -0.
func Signbit(x float64) bool { return int64(math.Float64bits(x)) < 0 }

// Copysign returns the magnitude of x with the sign of y.
func Copysign(x, y float64) float64 {
	return math.Float64frombits(math.Float64bits(math.Abs(x)) | math.Float64bits(y)&signBit)
}

// Max returns the greater of x and y. +Inf beats NaN.
func Max(x, y float64) float64 {
	if x == Inf(1) || y == Inf(1) {
		return Inf(1)
	}
	return max(x, y)
}

// Min returns the lesser of x and y. -Inf beats NaN.
func Min(x, y float64) float64 {
	if x == Inf(-1) || y == Inf(-1) {
		return Inf(-1)
	}
	return min(x, y)
}

// Dim returns x-y, or 0 if that is negative.
func Dim(x, y float64) float64 { return max(x-y, 0) }

// Modf returns the whole part of x and its fraction, which both have its sign.
func Modf(x float64) (whole, fraction float64) {
	whole = math.Trunc(x)
	return whole, Copysign(x-whole, x)
}

// Remainder returns x less the nearest multiple of y. A tie goes to the even multiple.
func Remainder(x, y float64) float64 {
	b := math.Abs(y)
	r := math.Mod(math.Abs(x), 2*b)
	if r+r > b {
		if r -= b; r+r >= b {
			r -= b
		}
	}
	return r * Copysign(1, x)
}

// Frexp returns the fraction from 1/2 up to 1, and the exponent, whose Ldexp is x.
func Frexp(x float64) (fraction float64, exponent int) {
	if x == 0 || IsInf(x, 0) || IsNaN(x) {
		return x, 0
	}
	if math.Abs(x) < 0x1p-1022 {
		x, exponent = x*0x1p64, -64
	}
	word := math.Float64bits(x)
	return math.Float64frombits(word&^(0x7ff<<52) | 1022<<52), exponent + int(word>>52&0x7ff) - 1022
}

// Ldexp returns x * 2**exponent. Only the last product can round.
func Ldexp(x float64, exponent int) float64 {
	fraction, own := Frexp(x)
	total := max(-1100, min(own+max(-4096, min(exponent, 4096)), 1100))
	return fraction * twoTo(total>>1) * twoTo(total-total>>1)
}

// Logb returns the binary exponent of x.
func Logb(x float64) float64 {
	if x == 0 {
		return Inf(-1)
	}
	fraction, exponent := Frexp(math.Abs(x))
	return math.Floor(fraction) + float64(exponent-1) // the first term is for Inf and NaN
}

// Ilogb returns the binary exponent of x, or for 0, Inf and NaN a limit of int32.
func Ilogb(x float64) int {
	if IsNaN(x) {
		return math.MaxInt32
	}
	return int(max(math.MinInt32, min(Logb(x), math.MaxInt32)))
}

// Nextafter returns the number that follows x on the way to y.
func Nextafter(x, y float64) float64 {
	switch {
	case IsNaN(x) || IsNaN(y):
		return NaN()
	case x == y:
		return x
	case x == 0:
		return Copysign(math.SmallestNonzeroFloat64, y)
	case (x < y) == (x > 0):
		return math.Float64frombits(math.Float64bits(x) + 1)
	}
	return math.Float64frombits(math.Float64bits(x) - 1)
}

func twoTo(n int) float64 { return math.Float64frombits(uint64(n+1023) << 52) }

// Sincos returns the sine and the cosine of x, which share most of their work.
func Sincos(x float64) (sin, cos float64) { return math.Sin(x), math.Cos(x) }

// Pow returns x**y. Like Go's, it multiplies a small whole power out, so that 10**3 is 1000.
func Pow(x, y float64) float64 {
	if x == Inf(-1) && y != math.Trunc(y) {
		x = Inf(1)
	}
	if y == 0.5 {
		return math.Sqrt(x + 0) // of -0 too
	}
	if y != math.Trunc(y) || math.Abs(y) > 64 {
		return math.Pow(x, y)
	}
	power := 1.0
	for n := int(math.Abs(y)); n > 0; n >>= 1 {
		if n&1 != 0 {
			power *= x
		}
		x *= x
	}
	if y < 0 {
		return 1 / power
	}
	return power
}

// Pow10 returns 10**n.
func Pow10(n int) float64 { return Pow(10, float64(n)) }

// Exp2 returns 2**x.
func Exp2(x float64) float64 { return math.Pow(2, x) }

// Cbrt returns the cube root of x. A step of Newton's method mends the rounding of 1/3.
func Cbrt(x float64) float64 {
	root := Copysign(math.Pow(math.Abs(x), 1.0/3), x)
	if x == 0 || IsInf(x, 0) {
		return x
	}
	return root + (x/(root*root)-root)/3
}

// Hypot returns sqrt(x*x + y*y), without overflow.
func Hypot(x, y float64) float64 {
	large, small := math.Abs(x), math.Abs(y)
	if large < small {
		large, small = small, large
	}
	ratio := small / large
	length := large * math.Sqrt(1+ratio*ratio)
	if large == 0 {
		length = small
	}
	if large == Inf(1) || small == Inf(1) {
		length = Inf(1)
	}
	return length
}

// squaresLose is where 1 + x*x rounds to x*x.
const squaresLose = 0x1p28

// Asinh returns the inverse hyperbolic sine of x.
func Asinh(x float64) float64 {
	a := math.Abs(x)
	if a > squaresLose {
		return Copysign(math.Log(a)+math.Ln2, x)
	}
	return Copysign(math.Log1p(a+a*a/(1+math.Sqrt(1+a*a))), x)
}

// Acosh returns the inverse hyperbolic cosine of x.
func Acosh(x float64) float64 {
	if x > squaresLose {
		return math.Log(x) + math.Ln2
	}
	return math.Log1p(x - 1 + math.Sqrt(x-1)*math.Sqrt(x+1))
}

// Atanh returns the inverse hyperbolic tangent of x.
func Atanh(x float64) float64 {
	a := math.Abs(x)
	return Copysign(math.Log1p(2*a/(1-a))/2, x)
}
