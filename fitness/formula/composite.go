package formula

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A composite is a function that is built from the kernel's operations. Every back
// end thus has it, with the same bits. A function of x alone ignores y.
type composite struct {
	arguments []string
	build     func(g *graph, x, y value) value

	// partials returns the derivatives of the result v. It is nil for a step.
	// Those of the parts would be slower, and wrong where the parts join.
	partials func(g *graph, x, y, v value) (byX, byY value)
}

// A call is one use of a composite.
type call struct {
	*composite
	x, y value
}

var composites = map[string]*composite{
	"ceil":  ofOne((*graph).ceil, nil),
	"sign":  ofOne((*graph).sign, nil),
	"sinh":  ofOne((*graph).sinh, (*graph).cosh),
	"cosh":  ofOne((*graph).cosh, (*graph).sinh),
	"asin":  ofOne((*graph).asin, func(g *graph, x value) value { return g.div(g.constant(1), g.otherLeg(x)) }),
	"acos":  ofOne((*graph).acos, func(g *graph, x value) value { return g.div(g.constant(-1), g.otherLeg(x)) }),
	"log2":  ofOne((*graph).log2, func(g *graph, x value) value { return g.div(g.constant(math.Log2E), x) }),
	"log1p": ofOne((*graph).log1p, func(g *graph, x value) value { return g.div(g.constant(1), g.plus(x, 1)) }),
	"expm1": ofOne((*graph).expm1, (*graph).exp),
	"erf":   ofOne((*graph).erf, func(g *graph, x value) value { return g.times(g.gaussian(x), 2/math.SqrtPi) }),
	"erfc":  ofOne((*graph).erfc, func(g *graph, x value) value { return g.times(g.gaussian(x), -2/math.SqrtPi) }),
	"atan2": {[]string{"y", "x"}, (*graph).atan2, (*graph).atan2Partials},
	"mod":   {[]string{"x", "y"}, (*graph).mod, (*graph).modPartials},
}

func ofOne(f, derivative func(*graph, value) value) *composite {
	c := &composite{arguments: []string{"x"}, build: func(g *graph, x, _ value) value { return f(g, x) }}
	if derivative != nil {
		c.partials = func(g *graph, x, _, _ value) (value, value) { return derivative(g, x), g.constant(0) }
	}
	return c
}

// apply builds a call, and notes it for the derivatives.
func (g *graph) apply(c call) value {
	v := c.build(g, c.x, c.y)
	if g.varies(v) {
		if g.calls == nil {
			g.calls = map[value]call{}
		}
		g.calls[v] = c
	}
	return v
}

func (g *graph) plus(x value, c float64) value  { return g.add(x, g.constant(c)) }
func (g *graph) times(x value, c float64) value { return g.mul(x, g.constant(c)) }
func (g *graph) below(x value, c float64) value { return g.binary(kernel.OpLess, x, g.constant(c)) }
func (g *graph) neg(x value) value              { return g.unary(kernel.OpNeg, x) }
func (g *graph) abs(x value) value              { return g.unary(kernel.OpAbs, x) }
func (g *graph) exp(x value) value              { return g.unary(kernel.OpExp, x) }
func (g *graph) log(x value) value              { return g.unary(kernel.OpLog, x) }
func (g *graph) round(x value) value            { return g.unary(kernel.OpRound, x) }

// direction is -1 below zero, and otherwise 1.
func (g *graph) direction(x value) value { return g.plus(g.times(g.below(x, 0), -2), 1) }

// polynomial takes its coefficients from the highest power down.
func (g *graph) polynomial(x value, coefficients ...float64) value {
	sum := g.constant(coefficients[0])
	for _, c := range coefficients[1:] {
		sum = g.plus(g.mul(sum, x), c)
	}
	return sum
}

// oddPolynomial is x + x*polynomial(x²).
func (g *graph) oddPolynomial(x value, coefficients ...float64) value {
	return g.add(x, g.mul(x, g.polynomial(g.mul(x, x), coefficients...)))
}
