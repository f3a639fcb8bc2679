package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
)

// anyDouble spreads its numbers over the binades from 2^lo to 2^hi, with either sign.
func anyDouble(random *rand.Rand, lo, hi int) float64 {
	return math.Copysign(math.Ldexp(1+random.Float64(), lo+random.IntN(hi-lo)), random.Float64()-0.5)
}

// arguments returns all pairs of special numbers, and then random pairs of every size.
func arguments() (pairs [][]float64) {
	for _, a := range testkit.Specials {
		for _, b := range testkit.Specials {
			pairs = append(pairs, []float64{a, b})
		}
	}
	random := testkit.Random()
	for range 2000 {
		for _, binades := range [][2]int{{-1074, 1024}, {-1074, -1000}, {-60, 60}, {-3, 5}, {-1, 1}} {
			pairs = append(pairs, []float64{anyDouble(random, binades[0], binades[1]), anyDouble(random, binades[0], binades[1])})
		}
		nearOne, nearOverflow := 1+anyDouble(random, -53, 0), 690+22*random.Float64()
		pairs = append(pairs, []float64{nearOne, 1}, []float64{-nearOne, 0.1}, []float64{nearOverflow, -3})
	}
	return pairs
}

func flooredMod(x, y float64) float64 {
	r := math.Mod(x, y)
	if r != 0 && r < 0 != (y < 0) {
		return r + y
	}
	return r
}

func TestCompositesAreWithinTheirBoundsOfPackageMath(t *testing.T) {
	// These go round the places where package math itself loses digits.
	leg := func(x float64) float64 { return math.Sqrt(math.FMA(-x, x, 1)) }
	grown := func(f func(float64) float64, x float64) float64 {
		if math.Abs(x) > 700 {
			return 2 * f(x/2) * math.Cosh(x/2)
		}
		return f(x)
	}
	pairs := arguments()
	for _, c := range []struct {
		text string
		ulps float64
		want func(a, b float64) float64
	}{
		{"ceil(a)", 0, func(a, _ float64) float64 { return math.Ceil(a) }},
		{"sign(a)", 0, func(a, _ float64) float64 { return max(-1, min(1, a*1e300*1e300)) }},
		{"mod(a, b)", 0, flooredMod},
		{"mod(a, 4)", 0, func(a, _ float64) float64 { return flooredMod(a, 4) }},
		{"mod(a, -0.3)", 0, func(a, _ float64) float64 { return flooredMod(a, -0.3) }},
		{"sinh(a)", 5, func(a, _ float64) float64 { return grown(math.Sinh, a) }},
		{"cosh(a)", 5, func(a, _ float64) float64 { return grown(math.Cosh, a) }},
		{"asin(a)", 5, func(a, _ float64) float64 { return math.Atan2(a, leg(a)) }},
		{"acos(a)", 5, func(a, _ float64) float64 { return math.Atan2(leg(a), a) }},
		{"atan2(a, b)", 3, func(a, b float64) float64 { return math.Copysign(math.Atan2(a, b), a) }},
		{"log1p(a)", 3, func(a, _ float64) float64 { return math.Log1p(a) }},
		{"expm1(a)", 3, func(a, _ float64) float64 { return math.Expm1(a) }},
		{"erf(a)", 3, func(a, _ float64) float64 { return math.Erf(a) }},
		{"erfc(a)", 6, func(a, _ float64) float64 { return math.Erfc(a) }},
		{"log2(a)", 3, func(a, _ float64) float64 {
			if a > 0.5 && a < 2 {
				return math.Log1p(a-1) / math.Ln2
			}
			return math.Log2(a)
		}},
	} {
		worst := 0.0
		for i, got := range evaluate(t, compile(t, c.text, Variables{Names: abx.Names}), pairs...) {
			want := c.want(pairs[i][0], pairs[i][1])
			if got == want || math.IsNaN(got) && math.IsNaN(want) {
				continue
			}
			worst = max(worst, math.Abs(got-want)/(math.Nextafter(math.Abs(want), math.Inf(1))-math.Abs(want)))
			if !(worst <= c.ulps) {
				t.Errorf("%s at %v is %v, want %v", c.text, pairs[i], got, want)
				break
			}
		}
		t.Logf("%s: at worst %v ULP", c.text, worst)
	}
}

func TestLog2IsExactAtEveryPowerOfTwo(t *testing.T) {
	var powers [][]float64
	var want []float64
	for k := -1074; k < 1024; k++ {
		powers, want = append(powers, []float64{math.Ldexp(1, k)}), append(want, float64(k))
	}
	testkit.SameBits(t, "log2", evaluate(t, compile(t, "log2(x[1])", Variables{Vector: 1}), powers...), want)
}

func TestCompositesOfConstantsAreFoldedToTheSameValues(t *testing.T) {
	for _, name := range strings.Fields("ceil sign sinh cosh asin acos log2 log1p expm1 erf erfc atan2 mod") {
		for _, x := range [][]float64{{0.3, 2}, {-7.5, 0.7}, {1e22, -3}, {0.5, 0}} {
			form := name + "(%v, %v)"
			if _, ofOne := functions[name]; ofOne {
				form = name + "(%[1]v)"
			}
			folded := compile(t, fmt.Sprintf(form, x[0], x[1]), Variables{Names: abx.Names})
			if n := operations(folded.(*compiled).program); n != 0 {
				t.Errorf("%s has %d operations", name, n)
			}
			want := evaluate(t, compile(t, fmt.Sprintf(form, "a", "b"), Variables{Names: abx.Names}), x)
			testkit.SameBits(t, name, evaluate(t, folded, x), want)
		}
	}
}
