package elementary

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
)

// Package compiler's tests compare the functions that have a namesake in package math.

func TestExactFunctionsKeepTheirRules(t *testing.T) {
	t.Parallel()
	nan, minusZero := math.NaN(), math.Copysign(0, -1)
	for name, c := range map[string]struct{ got, want []float64 }{
		"Sign":       {[]float64{Sign(-3), Sign(5e-324), Sign(minusZero), Sign(nan)}, []float64{-1, 1, 0, nan}},
		"Least":      {[]float64{Least(1, 2), Least(nan, 2), Least(1, nan), Least(minusZero, 0)}, []float64{1, nan, nan, 0}},
		"Most":       {[]float64{Most(1, 2), Most(nan, 2), Most(1, nan), Most(0, minusZero)}, []float64{2, nan, nan, minusZero}},
		"OnlyIf":     {[]float64{OnlyIf(0, nan), OnlyIf(-1, 2), OnlyIf(nan, 2)}, []float64{0, 2, 2}},
		"Unless":     {[]float64{Unless(0, 2), Unless(-1, nan), Unless(nan, 2)}, []float64{2, 0, 0}},
		"FlooredMod": {[]float64{FlooredMod(-1, 3), FlooredMod(1, -3), FlooredMod(-3, 3), FlooredMod(1, 0), FlooredMod(0x1p1000, 3)}, []float64{2, -2, 0, nan, 1}},
	} {
		testkit.SameBits(t, name, c.got, c.want)
	}
}

func TestHalfTurnsLoseNothingToTheirWholePart(t *testing.T) {
	t.Parallel()
	random := testkit.Random()
	for range 2000 {
		fraction, turns := float64(random.IntN(2049)-1024)/1024, 2*float64(random.Int64N(1<<41)-1<<40)
		sin, cos := math.Sincos(math.Pi * fraction)
		if x := turns + fraction; math.Abs(SinPi(x)-sin) > 1e-15 || math.Abs(CosPi(x)-cos) > 1e-15 {
			t.Fatalf("SinPi and CosPi of %v are %v and %v, want %v and %v", x, SinPi(x), CosPi(x), sin, cos)
		}
	}
}
