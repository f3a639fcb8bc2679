package elementary

import "math"

// These interpolate at Chebyshev's nodes.
var (
	// erf(x)/x - 1 in x², for |x| <= 1.
	erfPoly = [...]float64{
		5.957176147748911e-11, -1.1372848856791674e-09, 1.4659775274047436e-08, -1.6350312701054695e-07,
		1.6461000484121368e-06, -1.4925595266831182e-05, 0.0001205533111164271, -0.000854832698083379,
		0.0052239776248180145, -0.026866170645076792, 0.11283791670954879, -0.3761263890318375, 0.1283791670955126,
	}
	// (1 + 2x) exp(x²) erfc(x) - 1 in (x-4)/(x+4), for 0 <= x <= 28.
	erfcPoly = [...]float64{
		-1.8206098680308682e-09, -1.3670989863347383e-08, -7.71541861441783e-09, 1.1534943745754157e-07,
		6.270727157198311e-08, -8.351619688696847e-07, 3.0135049944875397e-07, 5.7178872846321855e-06,
		-1.1224789135154701e-05, -2.4403169244974074e-05, 0.000150622243948303, -0.00019925550755614952,
		-0.00075777334141333, 0.005031969755895426, -0.016197734059115006, 0.03716751556249286,
		-0.06633036581152939, 0.09373283499679412, -0.10103906603635213, 0.06809705425473732,
		0.01537965210262074, -0.1396211168405629, 0.2329951186255525,
	}
)

// Erf returns the error function of x, within 3 ULP.
func Erf(x float64) float64 {
	if math.Abs(x) < 1 {
		return oddPolynomial(x, erfPoly[:])
	}
	return math.Copysign(1-erfTail(x), x)
}

// Erfc returns 1 - erf(x), within 6 ULP.
func Erfc(x float64) float64 {
	if math.Abs(x) < 0.5 {
		return 1 - oddPolynomial(x, erfPoly[:])
	}
	tail := erfTail(x)
	if x < 0 {
		return 2 - tail
	}
	return tail
}

// erfTail returns erfc(|x|).
func erfTail(x float64) float64 {
	a := lesser(28, math.Abs(x)) // by which it has vanished
	smooth := (polynomial((a-4)/(a+4), erfcPoly[:]) + 1) / (a + a + 1)

	// The exponential would magnify the rounding of a², so a is split, by Veltkamp's method.
	spread := float64(a * (1<<27 + 1))
	head := spread - (spread - a)
	rest := float64((head - a) * (head + a))
	smooth += float64(smooth * polynomial(rest, []float64{1.0 / 6, 0.5, 1, 0}))
	return float64(smooth * Exp(-float64(head*head)))
}

// polynomial is horner with each product rounded.
func polynomial(x float64, coefficients []float64) float64 {
	sum := coefficients[0]
	for _, c := range coefficients[1:] {
		sum = float64(sum*x) + c
	}
	return sum
}

// oddPolynomial returns x + x*polynomial(x²).
func oddPolynomial(x float64, coefficients []float64) float64 {
	return x + float64(x*polynomial(x*x, coefficients))
}
