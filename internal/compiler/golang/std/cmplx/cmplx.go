// Package cmplx is compiled with a user's source, as Go's package math/cmplx. It agrees
// with that for finite arguments and results.
package cmplx

import "math"

// Abs returns the modulus of z.
func Abs(z complex128) float64 { return math.Hypot(real(z), imag(z)) }

// Phase returns the angle of z.
func Phase(z complex128) float64 { return math.Atan2(imag(z), real(z)) }

// Polar returns the modulus and the angle of z.
func Polar(z complex128) (modulus, angle float64) { return Abs(z), Phase(z) }

// Rect returns the number with a modulus and an angle.
func Rect(modulus, angle float64) complex128 {
	return complex(modulus*math.Cos(angle), modulus*math.Sin(angle))
}

// Conj returns the conjugate of z.
func Conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

// Inf returns an infinity.
func Inf() complex128 { return complex(math.Inf(1), math.Inf(1)) }

// NaN returns a value that is not a number.
func NaN() complex128 { return complex(math.NaN(), math.NaN()) }

// IsInf reports whether either part of z is infinite.
func IsInf(z complex128) bool { return math.IsInf(real(z), 0) || math.IsInf(imag(z), 0) }

// IsNaN reports whether a part of z is NaN, and neither is infinite.
func IsNaN(z complex128) bool { return !IsInf(z) && (math.IsNaN(real(z)) || math.IsNaN(imag(z))) }

// Exp returns e**z.
func Exp(z complex128) complex128 { return Rect(math.Exp(real(z)), imag(z)) }

// Log returns the principal natural logarithm of z.
func Log(z complex128) complex128 { return complex(math.Log(Abs(z)), Phase(z)) }

// Log10 returns the principal decimal logarithm of z.
func Log10(z complex128) complex128 { return complex(math.Log10(Abs(z)), math.Log10E*Phase(z)) }

// Pow returns the principal value of z**w.
func Pow(z, w complex128) complex128 {
	modulus, angle := Polar(z)
	if z == 0 {
		return complex(math.Pow(0, real(w)), 0)
	}
	return Rect(math.Pow(modulus, real(w))*math.Exp(-imag(w)*angle), real(w)*angle+imag(w)*math.Log(modulus))
}

// Sqrt returns the root whose real part is not negative.
func Sqrt(z complex128) complex128 {
	larger := math.Sqrt(Abs(z)/2 + math.Abs(real(z))/2)
	smaller := math.Abs(imag(z)) / (2 * larger)
	if larger == 0 {
		smaller = 0
	}
	if real(z) < 0 {
		larger, smaller = smaller, larger
	}
	return complex(larger, math.Copysign(smaller, imag(z)))
}

func timesI(z complex128) complex128 { return complex(-imag(z), real(z)) }
func overI(z complex128) complex128  { return complex(imag(z), -real(z)) }

// Sinh returns the hyperbolic sine of z.
func Sinh(z complex128) complex128 {
	return complex(math.Sinh(real(z))*math.Cos(imag(z)), math.Cosh(real(z))*math.Sin(imag(z)))
}

// Cosh returns the hyperbolic cosine of z.
func Cosh(z complex128) complex128 {
	return complex(math.Cosh(real(z))*math.Cos(imag(z)), math.Sinh(real(z))*math.Sin(imag(z)))
}

// Tanh returns the hyperbolic tangent of z, in Kahan's form, which nowhere cancels.
func Tanh(z complex128) complex128 {
	tangent, sinh := math.Tan(imag(z)), math.Sinh(max(-300, min(real(z), 300)))
	secant2 := 1 + tangent*tangent
	divisor := 1 + secant2*sinh*sinh
	return complex(secant2*math.Sqrt(1+sinh*sinh)*sinh/divisor, tangent/divisor)
}

// Sin returns the sine of z.
func Sin(z complex128) complex128 { return overI(Sinh(timesI(z))) }

// Cos returns the cosine of z.
func Cos(z complex128) complex128 { return Cosh(timesI(z)) }

// Tan returns the tangent of z.
func Tan(z complex128) complex128 { return overI(Tanh(timesI(z))) }

// Cot returns the cotangent of z.
func Cot(z complex128) complex128 { return 1 / Tan(z) }

// Asin returns the principal arcsine of z.
func Asin(z complex128) complex128 {
	less, more := Sqrt(complex(1-real(z), -imag(z))), Sqrt(complex(1+real(z), imag(z)))
	return complex(math.Atan2(real(z), real(less*more)), math.Asinh(imag(Conj(less)*more)))
}

// Acos returns the principal arccosine of z.
func Acos(z complex128) complex128 {
	w := Asin(z)
	return complex(math.Pi/2-real(w), -imag(w))
}

// Atanh returns the principal inverse hyperbolic tangent of z. On its cuts, as in Go, the
// sign of a zero does not count.
func Atanh(z complex128) complex128 {
	x, y := real(z), imag(z)
	return complex(math.Log1p(4*x/((1-x)*(1-x)+y*y))/4, math.Atan2(2*y+0, (1-x)*(1+x)-y*y)/2)
}

// Atan returns the principal arctangent of z.
func Atan(z complex128) complex128 { return timesI(Atanh(overI(z))) }

// Asinh returns the principal inverse hyperbolic sine of z.
func Asinh(z complex128) complex128 { return overI(Asin(timesI(z))) }

// Acosh returns the principal inverse hyperbolic cosine of z.
func Acosh(z complex128) complex128 {
	w := Acos(z)
	if imag(w) > 0 || z == 0 && math.Signbit(imag(z)) {
		return overI(w)
	}
	return timesI(w)
}
