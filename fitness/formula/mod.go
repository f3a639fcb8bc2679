package formula

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// mod is x - y*floor(x/y), as if that were rounded only once. It has the sign of y.
func (g *graph) mod(x, y value) value {
	a, xKnown := g.asConstant(x)
	b, yKnown := g.asConstant(y)
	switch fraction, _ := math.Frexp(b); {
	case xKnown && yKnown:
		return g.wrapped(g.constant(math.Mod(a, b)), y)
	case yKnown && fraction == 0.5 && b >= 1: // a power of two, for which all of this is exact
		multiple := g.mul(g.unary(kernel.OpFloor, g.div(g.abs(x), y)), y)
		return g.wrapped(g.mul(g.sub(g.abs(x), multiple), g.direction(x)), y)
	}
	small := g.binary(kernel.OpLess, g.abs(x), g.abs(y))
	return g.wrapped(g.choose(small, x, g.mul(g.remainder(g.abs(x), g.abs(y)), g.direction(x))), y)
}

// wrapped gives a remainder the sign of the divisor y.
func (g *graph) wrapped(remainder, y value) value {
	return g.add(remainder, g.binary(kernel.OpIf, g.below(g.mul(remainder, g.direction(y)), 0), y))
}

func (g *graph) modPartials(x, y, v value) (byX, byY value) {
	return g.constant(1), g.round(g.div(g.sub(v, x), y))
}

// remainder is exactly x less the nearest multiple of y, for x >= y > 0.
//
// A program has no loop for a long division. But x is a whole number times a power
// of two, and that power can be found modulo y in a fixed number of squarings.
func (g *graph) remainder(x, y value) value {
	whole, xExponent := g.significand(x)
	modulus, yExponent := g.significand(y)
	nearest := func(a value) value { return g.sub(a, g.mul(modulus, g.round(g.div(a, modulus)))) }
	product := func(a, b value) value {
		head, tail := g.exactProduct(a, b)
		multiple, multipleTail := g.exactProduct(g.round(g.div(head, modulus)), modulus)
		return nearest(g.add(g.sub(head, multiple), g.sub(tail, multipleTail)))
	}

	// The shift is 48*high + low. Both are below 48, so no factor exceeds half the modulus.
	shift := g.sub(xExponent, yExponent)
	high := g.unary(kernel.OpFloor, g.div(shift, g.constant(48)))
	power := g.twoTo(high)
	power = product(product(power, power), power)
	for range 4 {
		power = product(power, power)
	}
	power = product(power, g.twoTo(g.sub(shift, g.times(high, 48))))
	return g.mul(g.times(product(power, nearest(whole)), 0x1p-52), g.twoTo(yExponent))
}

// significand writes x as whole*2^(exponent-52), where whole has 53 bits.
func (g *graph) significand(x value) (whole, exponent value) {
	m, k := g.nearestExponent(x)
	short := g.below(m, 1)
	return g.times(g.mul(m, g.plus(short, 1)), 0x1p52), g.sub(k, short)
}

// A pair is a number as the sum of two that have 26 bits each.
type pair struct{ head, tail value }

// split is Veltkamp's.
func (g *graph) split(x value) pair {
	spread := g.times(x, 1<<27+1)
	head := g.sub(spread, g.sub(spread, x))
	return pair{head, g.sub(x, head)}
}

// exactProduct is Dekker's: x*y, and what that has rounded away.
func (g *graph) exactProduct(x, y value) (rounded, lost value) {
	a, b := g.split(x), g.split(y)
	rounded = g.mul(x, y)
	lost = g.sub(g.mul(a.head, b.head), rounded)
	lost = g.add(lost, g.mul(a.head, b.tail))
	lost = g.add(lost, g.mul(a.tail, b.head))
	return rounded, g.add(lost, g.mul(a.tail, b.tail))
}
