package math

import "math"

// stirling writes Γ(x), for x > 0, as exp(rest) * shifted**(shifted - 1/2) / divisor. It
// raises x until Stirling's series has converged.
func stirling(x float64) (shifted, rest, divisor float64) {
	const logRootTwoPi = 0.91893853320467274178
	for divisor = 1; x < 15; x++ {
		divisor *= x
	}
	u := 1 / (x * x)
	return x, logRootTwoPi + (1.0/12-u*(1.0/360-u*(1.0/1260-u*(1.0/1680-u*(1.0/1188-u*691/360360)))))/x, divisor
}

// sinPi returns sin(πx), and exactly 0 for a whole x.
func sinPi(x float64) float64 {
	whole := math.RoundToEven(x)
	return math.Sin(math.Pi*(x-whole)) * (1 - 2*math.Abs(math.Mod(whole, 2)))
}

// Gamma returns Γ(x), to about 14 digits. The factorials that a float64 can hold are exact.
func Gamma(x float64) float64 {
	switch whole := x == math.Floor(x); {
	case math.Abs(x) < 0x1p-60:
		return 1 / x
	case x > 172:
		return Inf(1)
	case whole && x < 0:
		return NaN()
	case whole:
		factorial := 1.0
		for k := 2.0; k < x; k++ {
			factorial *= k
		}
		return factorial
	}
	shifted, rest, divisor := stirling(min(math.Abs(x), 200))
	root := math.Pow(shifted, shifted/2-0.25)
	gamma := root * math.Exp(-shifted) * math.Exp(rest) / divisor * root
	if x < 0 {
		return -math.Pi / (x * sinPi(x)) / gamma
	}
	return gamma
}

// Lgamma returns log |Γ(x)|, to about 14 digits or 14 decimal places, and the sign of Γ(x).
func Lgamma(x float64) (logarithm float64, sign int) {
	if IsInf(x, 0) {
		return x, 1
	} else if x <= 0 && x == math.Floor(x) {
		return Inf(1), 1
	}
	shifted, rest, divisor := stirling(math.Abs(x))
	logarithm, sign = (shifted-0.5)*(math.Log(shifted)-1)-0.5+rest-math.Log(divisor), 1
	if x < 0 {
		sine := sinPi(x)
		if logarithm = math.Log(math.Pi/math.Abs(sine)) - math.Log(-x) - logarithm; sine < 0 {
			sign = -1
		}
	}
	return logarithm, sign
}

// Erfinv returns the inverse of the error function.
func Erfinv(x float64) float64 { return Copysign(inverseErf(math.Abs(x), 1-math.Abs(x)), x) }

// Erfcinv returns the inverse of the complementary error function. Unlike Go's, it keeps its
// digits for a tiny x.
func Erfcinv(x float64) float64 { return Copysign(inverseErf(math.Abs(1-x), min(x, 2-x)), 1-x) }

// inverseErf returns the root whose Erf and Erfc are given, by Halley's method. It works from
// the smaller of the two, which has more digits.
func inverseErf(erf, erfc float64) float64 {
	const slope = 2 / math.SqrtPi // of Erf at 0
	root := erf / slope
	if erfc < 0.5 { // where erfc is near exp(-root²) / (root √π)
		square := -math.Log(erfc)
		root = math.Sqrt(square - math.Log(math.Pi*square)/2)
	}
	for range 3 {
		excess := erfc - math.Erfc(root)
		if erf <= 0.5 {
			excess = math.Erf(root) - erf
		}
		step := excess / (slope * math.Exp(-root*root))
		root -= step / (1 + root*step)
	}
	if erfc == 0 {
		return Inf(1)
	}
	return root
}

// J0 returns the Bessel function of the first kind and order 0. The Bessel functions are good
// to about 14 digits, or near a zero to 15 decimal places.
func J0(x float64) float64 { return real(hankel(math.Abs(x))[0]) }

// J1 returns the Bessel function of the first kind and order 1.
func J1(x float64) float64 { return Copysign(1, x) * real(hankel(math.Abs(x))[1]) }

// Y0 returns the Bessel function of the second kind and order 0.
func Y0(x float64) float64 { return imag(hankel(x)[0]) }

// Y1 returns the Bessel function of the second kind and order 1.
func Y1(x float64) float64 { return imag(hankel(x)[1]) }

// Jn returns the Bessel function of the first kind and order n.
func Jn(n int, x float64) float64 {
	order, a := max(n, -n), math.Abs(x)
	h, stable := hankel(a), order // the recurrence is stable upwards as far as x, and then downwards
	if a < float64(order) {
		stable = int(a)
	}
	j, ratio := raised(real(h[0]), real(h[1]), stable, a), 0.0
	for k := 2*order + 20; k > stable && stable < order; k-- {
		if ratio = a / (float64(2*k) - a*ratio); k <= order {
			j *= ratio
		}
	}
	if order&1 != 0 && (n < 0) != (x < 0) {
		return -j
	}
	return j
}

// Yn returns the Bessel function of the second kind and order n.
func Yn(n int, x float64) float64 {
	h := hankel(x)
	y := raised(imag(h[0]), imag(h[1]), max(n, -n), x)
	if n < 0 && n&1 != 0 {
		return -y
	}
	return y
}

// raised returns a Bessel function of order n, from those of orders 0 and 1.
func raised(f, next float64, n int, x float64) float64 {
	for k := 1; k <= n && !IsInf(f, 0); k++ {
		f, next = next, float64(2*k)/x*next-f
	}
	return f
}

// hankel returns J + iY, of orders 0 and 1.
func hankel(x float64) [2]complex128 {
	switch {
	case x == 0:
		return [2]complex128{complex(1, Inf(-1)), complex(0, Inf(-1))}
	case x == Inf(1):
		return [2]complex128{}
	case x < 25:
		return hankelOfSmall(x)
	}
	sums, terms := [2]complex128{1, -1i}, [2]complex128{1, -1i} // of the asymptotic series
	for k := 1.0; k < 20; k++ {
		for order := range 2 {
			terms[order] *= complex(0, (float64(4*order)-(2*k-1)*(2*k-1))/(8*k)*(1/x))
			sums[order] += terms[order]
		}
	}
	sin, cos, scale := math.Sin(x), math.Cos(x), 1/(math.SqrtPi*math.Sqrt(x))
	wave := complex(scale*(cos+sin), scale*(sin-cos))
	return [2]complex128{sums[0] * wave, sums[1] * wave}
}

// hankelOfSmall finds each J(k) / J(k-1) by a continued fraction. On the way it sums three series
// in units of J(0): 1 = J(0) + 2J(2) + 2J(4) + ..., and Neumann's two for Y.
func hankelOfSmall(x float64) [2]complex128 {
	const eulerGamma = 0.57721566490153286061
	var ratio, unity, forY0, forY1 float64
	lower := func(order float64) {
		ratio = x / (2*order - x*ratio + 0x1p-200) // whose divisor may be 0 at a zero of J
		unity, forY0, forY1 = ratio*unity, ratio*forY0, ratio*forY1
	}
	for k, sign := 32.0, 1.0; k > 0; k, sign = k-1, -sign {
		forY1 += sign * (2*k + 1) / (k * (k + 1))
		lower(2*k + 1)
		unity, forY0 = unity+2, forY0+sign*2/k
		lower(2 * k)
	}
	lower(1)
	j0, logarithm := 1/(1+unity), math.Log(x)+(eulerGamma-math.Ln2)
	return [2]complex128{
		complex(j0, 2/math.Pi*j0*(logarithm-forY0)),
		complex(j0*ratio, 2/math.Pi*j0*((logarithm-1)*ratio-1/x-forY1)),
	}
}
