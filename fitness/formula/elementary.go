package formula

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

func (g *graph) ceil(x value) value { return g.neg(g.unary(kernel.OpFloor, g.neg(x))) }

func (g *graph) sign(x value) value {
	notANumber := g.binary(kernel.OpIf, g.binary(kernel.OpNotEqual, x, x), x)
	return g.add(notANumber, g.sub(g.binary(kernel.OpLess, g.constant(0), x), g.below(x, 0)))
}

// halves returns exp(|x|)/2 and exp(-|x|)/2. The first overflows later than exp does.
func (g *graph) halves(x value) (large, small value) {
	nearOverflow := g.binary(kernel.OpLess, g.constant(700), g.abs(x))
	large = g.mul(g.exp(g.sub(g.abs(x), nearOverflow)), g.choose(nearOverflow, g.constant(math.E/2), g.constant(0.5)))
	return large, g.div(g.constant(0.25), large)
}

func (g *graph) cosh(x value) value { return g.add(g.halves(x)) }

func (g *graph) sinh(x value) value {
	taylor := g.oddPolynomial(x, 1.0/355687428096000, 1.0/1307674368000, 1.0/6227020800, 1.0/39916800,
		1.0/362880, 1.0/5040, 1.0/120, 1.0/6, 0)
	return g.choose(g.below(g.abs(x), 1), taylor, g.mul(g.sub(g.halves(x)), g.direction(x)))
}

// otherLeg is sqrt(1 - x²), without cancellation near ±1.
func (g *graph) otherLeg(x value) value {
	return g.unary(kernel.OpSqrt, g.mul(g.sub(g.constant(1), x), g.plus(x, 1)))
}

func (g *graph) asin(x value) value { return g.unary(kernel.OpAtan, g.div(x, g.otherLeg(x))) }

func (g *graph) acos(x value) value {
	tanHalf := g.unary(kernel.OpSqrt, g.div(g.sub(g.constant(1), x), g.plus(x, 1)))
	return g.times(g.unary(kernel.OpAtan, tanHalf), 2)
}

func (g *graph) atan2(y, x value) value {
	// Adding the reciprocal brings out the sign of a zero.
	signOf := func(v value) value { return g.direction(g.add(v, g.div(g.constant(1), v))) }
	diagonal := g.binary(kernel.OpIf, x, g.mul(signOf(x), signOf(y))) // for 0/0 and Inf/Inf
	tangent := g.choose(g.binary(kernel.OpEqual, g.abs(x), g.abs(y)), diagonal, g.div(y, x))
	halfTurn := g.binary(kernel.OpIf, g.below(signOf(x), 0), g.times(signOf(y), math.Pi))
	return g.add(g.unary(kernel.OpAtan, tangent), halfTurn)
}

func (g *graph) atan2Partials(y, x, _ value) (byY, byX value) {
	larger := g.binary(kernel.OpMax, g.abs(x), g.abs(y)) // whose square might overflow
	x, y = g.div(x, larger), g.div(y, larger)
	divisor := g.mul(g.add(g.mul(x, x), g.mul(y, y)), larger)
	return g.div(x, divisor), g.neg(g.div(y, divisor))
}

// twoTo is exact for a whole k.
func (g *graph) twoTo(k value) value { return g.binary(kernel.OpPow, g.constant(2), k) }

// nearestExponent writes x exactly as m*2^k, where m is as near to 1 as can be.
func (g *graph) nearestExponent(x value) (m, k value) {
	k = g.round(g.times(g.log(x), math.Log2E))
	k = g.binary(kernel.OpMin, g.binary(kernel.OpMax, k, g.constant(-1074)), g.constant(1023))
	return g.div(x, g.twoTo(k)), k
}

// log2 is exact at a power of two.
func (g *graph) log2(x value) value {
	m, k := g.nearestExponent(x)
	return g.add(g.times(g.log(m), math.Log2E), k)
}

// log1p makes up for what the sum has rounded away.
func (g *graph) log1p(x value) value {
	sum := g.plus(x, 1)
	lost := g.div(g.sub(x, g.plus(sum, -1)), sum) // NaN at -1 and at infinity
	return g.add(g.log(sum), g.binary(kernel.OpIf, g.binary(kernel.OpEqual, lost, lost), lost))
}

// expm1 uses Kahan's quotient, in which the error of the exponential cancels.
func (g *graph) expm1(x value) value {
	power := g.exp(x)
	plain := g.plus(power, -1)
	corrected := g.choose(plain, g.mul(plain, g.div(x, g.log(power))), x)
	return g.choose(g.below(g.abs(x), 1), corrected, plain)
}

// These interpolate at Chebyshev's nodes.
var (
	// erf(x)/x - 1 in x², for |x| <= 1.
	erfPoly = []float64{
		5.957176147748911e-11, -1.1372848856791674e-09, 1.4659775274047436e-08, -1.6350312701054695e-07,
		1.6461000484121368e-06, -1.4925595266831182e-05, 0.0001205533111164271, -0.000854832698083379,
		0.0052239776248180145, -0.026866170645076792, 0.11283791670954879, -0.3761263890318375, 0.1283791670955126,
	}
	// (1 + 2x) exp(x²) erfc(x) - 1 in (x-4)/(x+4), for 0 <= x <= 28.
	erfcPoly = []float64{
		-1.8206098680308682e-09, -1.3670989863347383e-08, -7.71541861441783e-09, 1.1534943745754157e-07,
		6.270727157198311e-08, -8.351619688696847e-07, 3.0135049944875397e-07, 5.7178872846321855e-06,
		-1.1224789135154701e-05, -2.4403169244974074e-05, 0.000150622243948303, -0.00019925550755614952,
		-0.00075777334141333, 0.005031969755895426, -0.016197734059115006, 0.03716751556249286,
		-0.06633036581152939, 0.09373283499679412, -0.10103906603635213, 0.06809705425473732,
		0.01537965210262074, -0.1396211168405629, 0.2329951186255525,
	}
)

func (g *graph) gaussian(x value) value { return g.exp(g.neg(g.mul(x, x))) }

// tail is erfc(|x|).
func (g *graph) tail(x value) value {
	a := g.binary(kernel.OpMin, g.abs(x), g.constant(28)) // by which it has vanished
	smooth := g.div(g.plus(g.polynomial(g.div(g.plus(a, -4), g.plus(a, 4)), erfcPoly...), 1), g.plus(g.add(a, a), 1))

	// The exponential would magnify the rounding of a², so that is done in two parts.
	head := g.split(a).head
	rest := g.mul(g.sub(head, a), g.add(head, a))
	smooth = g.add(smooth, g.mul(smooth, g.polynomial(rest, 1.0/6, 0.5, 1, 0)))
	return g.mul(smooth, g.gaussian(head))
}

func (g *graph) erf(x value) value {
	far := g.mul(g.sub(g.constant(1), g.tail(x)), g.direction(x))
	return g.choose(g.below(g.abs(x), 1), g.oddPolynomial(x, erfPoly...), far)
}

func (g *graph) erfc(x value) value {
	near := g.sub(g.constant(1), g.oddPolynomial(x, erfPoly...))
	far := g.add(g.mul(g.tail(x), g.direction(x)), g.times(g.below(x, 0), 2))
	return g.choose(g.below(g.abs(x), 0.5), near, far)
}
