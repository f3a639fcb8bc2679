package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
)

// The references are series in math/big, good to far more than 53 bits.
const precision = 200

func exact(x float64) *big.Float     { return big.NewFloat(x).SetPrec(precision) }
func add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }

// series sums terms, each made of the one before, until they vanish.
func series(term *big.Float, ratio func(k float64) *big.Float) *big.Float {
	sum := term
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-int(sum.Prec()); k++ {
		term = mul(term, ratio(k))
		sum = add(sum, term)
	}
	return sum
}

// oddSeries is atanh(x) for a sign of 1, and atan(x) for -1.
func oddSeries(x *big.Float, sign float64) *big.Float {
	return series(x, func(k float64) *big.Float { return quo(mul(mul(x, x), exact(sign*(2*k-1))), exact(2*k+1)) })
}

// bigPi comes from Machin's formula, and is long enough to reduce any double.
var bigPi = func() *big.Float {
	arccot := func(n float64) *big.Float { return oddSeries(quo(exact(1).SetPrec(1400), exact(n)), -1) }
	return sub(mul(exact(16), arccot(5)), mul(exact(4), arccot(239)))
}()

func bigSinPi(x *big.Float) *big.Float {
	whole, _ := x.Int(nil)
	r := mul(sub(x, new(big.Float).SetInt(whole)), bigPi).SetPrec(precision)
	if whole.Bit(0) == 1 {
		r.Neg(r)
	}
	return series(r, func(k float64) *big.Float { return quo(mul(r, r), exact(-2*k*(2*k+1))) })
}

func bigCosPi(x *big.Float) *big.Float { return bigSinPi(add(x, exact(0.5))) }
func bigSin(x *big.Float) *big.Float   { return bigSinPi(quo(x, bigPi)) }
func bigCos(x *big.Float) *big.Float   { return bigCosPi(quo(x, bigPi)) }
func bigTan(x *big.Float) *big.Float   { return quo(bigSin(x), bigCos(x)) }

func bigExp(x *big.Float) *big.Float {
	small := quo(x, exact(4096))
	power := series(exact(1), func(k float64) *big.Float { return quo(small, exact(k)) })
	for range 12 {
		power = mul(power, power)
	}
	return power
}

var bigLn2 = mul(exact(2), oddSeries(quo(exact(1), exact(3)), 1))

func bigLog(x *big.Float) *big.Float {
	m := new(big.Float)
	e := x.MantExp(m)
	return add(mul(exact(float64(e)), bigLn2), mul(exact(2), oddSeries(quo(sub(m, exact(1)), add(m, exact(1))), 1)))
}

func bigLog10(x *big.Float) *big.Float { return quo(bigLog(x), bigLog(exact(10))) }

func bigAtan(x *big.Float) *big.Float {
	for range 3 { // halve the angle
		x = quo(x, add(exact(1), new(big.Float).Sqrt(add(exact(1), mul(x, x)))))
	}
	return mul(exact(8), oddSeries(x, -1))
}

func bigTanh(x *big.Float) *big.Float {
	e := bigExp(add(x, x))
	return quo(sub(e, exact(1)), add(e, exact(1)))
}

func ulpsBetween(got float64, want *big.Float) float64 {
	rounded, _ := want.Float64()
	unit := math.Nextafter(math.Abs(rounded), math.Inf(1)) - math.Abs(rounded)
	distance, _ := quo(sub(exact(got), want), exact(unit)).Float64()
	return math.Abs(distance)
}

type sampler func(*rand.Rand) float64

func between(lo, hi float64) sampler {
	return func(r *rand.Rand) float64 { return lo + (hi-lo)*r.Float64() }
}

func binades(lo, hi int) sampler {
	return func(r *rand.Rand) float64 { return math.Ldexp(1+r.Float64(), lo+r.IntN(hi-lo)) }
}

// nearRightAngles is where argument reduction cancels the most.
func nearRightAngles(r *rand.Rand) float64 { return math.Floor(binades(0, 50)(r)) * (math.Pi / 2) }

func TestStatedErrorBounds(t *testing.T) {
	hardest := func(*rand.Rand) float64 { return math.Ldexp(6381956970095103, 797) } // nearest a right angle
	angles := []sampler{between(-7, 7), binades(-60, 45), binades(38, 1023), between(-1e18, 0), nearRightAngles, hardest}
	positives := []sampler{between(0.5, 2), between(0.999, 1.001), binades(-1074, 1023)}
	for _, c := range []struct {
		name      string
		f         func(float64) float64
		reference func(*big.Float) *big.Float
		bound     float64
		samplers  []sampler
	}{
		{"Sin", Sin, bigSin, 2, angles},
		{"Cos", Cos, bigCos, 2, angles},
		{"Tan", Tan, bigTan, 4, angles},
		{"SinPi", SinPi, bigSinPi, 3, []sampler{between(-3, 3), binades(-60, 30)}},
		{"CosPi", CosPi, bigCosPi, 3, []sampler{between(-3, 3), binades(-60, 30)}},
		{"Atan", Atan, bigAtan, 3, []sampler{between(-3, 3), binades(-60, 60)}},
		{"Tanh", Tanh, bigTanh, 3, []sampler{between(-1, 1), between(-25, 25), binades(-60, 0)}},
		{"Exp", Exp, bigExp, 2, []sampler{between(-1, 1), between(-750, 709.7), binades(-60, 0)}},
		{"Log", Log, bigLog, 1, positives},
		{"Log10", Log10, bigLog10, 1, positives},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			random, worst := testkit.Random(), 0.0
			for _, sample := range c.samplers {
				for range accuracySamples {
					x := sample(random)
					ulps := ulpsBetween(c.f(x), c.reference(exact(x)))
					if ulps > c.bound {
						t.Fatalf("%s(%v) is off by %.2f ULP", c.name, x, ulps)
					}
					worst = max(worst, ulps)
				}
			}
			t.Logf("worst error: %.2f ULP", worst)
		})
	}
}

const accuracySamples = 400

func TestPowErrorBound(t *testing.T) {
	random := testkit.Random()
	for _, c := range [][2]sampler{
		{between(0, 10), between(-8, 8)},
		{between(0.7, 1.42), between(-1900, 1900)},
		{binades(-1074, 1023), between(-0.9, 0.9)},
	} {
		for range accuracySamples {
			x, y := c[0](random), c[1](random)
			if ulps := ulpsBetween(Pow(x, y), bigExp(mul(exact(y), bigLog(exact(x))))); ulps > 2+math.Abs(y)/32 {
				t.Fatalf("Pow(%v, %v) is off by %.2f ULP", x, y, ulps)
			}
		}
	}
}

func TestSpecialValuesFollowPackageMath(t *testing.T) {
	agree := func(got, want float64) bool {
		return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got/want-1) < 1e-12
	}
	for _, x := range []float64{0, 1, -1, 2, -2, 0.5, -0.5, 3, -3, 1e4, -1e4, math.Inf(1), math.Inf(-1), math.NaN()} {
		for op, reference := range map[Op]func(float64) float64{
			OpSin: math.Sin, OpCos: math.Cos, OpTan: math.Tan, OpAtan: math.Atan,
			OpTanh: math.Tanh, OpExp: math.Exp, OpLog: math.Log, OpLog10: math.Log10,
		} {
			if got, want := op.Of(x, x), reference(x); !agree(got, want) {
				t.Errorf("op %d of %v = %v, want %v", op, x, got, want)
			}
		}
		for _, y := range []float64{0, 1, -1, 2, -3, 0.5, -0.5, 1e300, math.Inf(1), math.Inf(-1), math.NaN()} {
			documented := math.IsInf(x, -1) && math.Abs(y) == 0.5
			if got, want := Pow(x, y), math.Pow(x, y); !agree(got, want) && (!documented || !math.IsNaN(got)) {
				t.Errorf("Pow(%v, %v) = %v, want %v", x, y, got, want)
			}
		}
	}
	if Pow(10, 3) != 1000 || Pow(-2, 5) != -32 || Pow(9, 0.5) != 3 || Log10(1e15) != 15 || CosPi(7) != -1 || SinPi(2.5) != 1 {
		t.Error("a result that is a whole number is not exact")
	}
}
