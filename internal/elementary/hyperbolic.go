package elementary

import "math"

// sinh(x)/x - 1 in x², by Taylor.
var sinhPoly = [...]float64{
	1.0 / 355687428096000, 1.0 / 1307674368000, 1.0 / 6227020800, 1.0 / 39916800, 1.0 / 362880, 1.0 / 5040, 1.0 / 120, 1.0 / 6, 0,
}

// Sinh returns the hyperbolic sine of x, within 5 ULP.
func Sinh(x float64) float64 {
	if math.Abs(x) < 1 {
		return oddPolynomial(x, sinhPoly[:])
	}
	large, small := halfPowers(x)
	return math.Copysign(large-small, x)
}

// Cosh returns the hyperbolic cosine of x, within 5 ULP.
func Cosh(x float64) float64 {
	large, small := halfPowers(x)
	return large + small
}

// halfPowers returns exp(|x|)/2 and exp(-|x|)/2. The first overflows later than exp does.
func halfPowers(x float64) (large, small float64) {
	a, factor := math.Abs(x), 0.5
	if a > 700 {
		a, factor = a-1, math.E/2
	}
	large = float64(Exp(a) * factor)
	return large, 0.25 / large
}

// Tanh returns the hyperbolic tangent of x, within 3 ULP.
func Tanh(x float64) float64 {
	const tanhLimit = 20 // by which it has rounded to 1
	a := lesser(tanhLimit, math.Abs(x))
	k, fraction := expParts(a+a, 0)
	scale := twoTo(k)
	grown := math.FMA(fraction, scale, scale-1) // exp(2a) - 1
	return math.Copysign(grown/(grown+2), x)
}
