// Package testkit holds what the tests of several packages share.
package testkit

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// Data returns the path of reference data that is kept outside the repository,
// in the folder named by STARLING_TESTDATA. It skips the test if that is unset.
func Data(t testing.TB, name ...string) string {
	t.Helper()
	root := os.Getenv("STARLING_TESTDATA")
	if root == "" {
		t.Skipf("needs %s from the folder named by STARLING_TESTDATA", filepath.Join(name...))
	}
	path := filepath.Join(append([]string{root}, name...)...)
	if _, err := os.Stat(path); err != nil {
		t.Fatal(err)
	}
	return path
}

// Random returns a generator that gives every run of a test the same numbers.
func Random() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// Specials are the numbers at which floating-point code tends to go wrong.
var Specials = []float64{
	0, math.Copysign(0, -1), 1, -1, 0.5, -0.5, 2, -2, 3, -3, 1.5, -2.5, 0.49999999999999994,
	math.Inf(1), math.Inf(-1), math.NaN(), math.MaxFloat64, -math.MaxFloat64,
	5e-324, -5e-324, 0x1p-1022, 0x1p-959, 1e-300, 1e300, -1e300,
	math.Pi, math.Pi / 2, math.Sqrt2, math.Sqrt2 - 1, math.Sqrt2 + 1,
	709.7, 709.8, -708.5, -745.1, -745.2, 0x1p40, 0x1p40 + 1, 0x1p52 - 0.5, 0x1p52 + 1, -0x1p53, 1e22,
}

// Fill sets values to numbers between -scale and scale, of which a given share
// are replaced by Specials.
func Fill(random *rand.Rand, values []float64, scale, specialShare float64) {
	for i := range values {
		values[i] = scale * (2*random.Float64() - 1)
		if random.Float64() < specialShare {
			values[i] = Specials[random.IntN(len(Specials))]
		}
	}
}

// SameBits fails the test unless got and want have the same bits. All NaNs
// count as the same.
func SameBits(t testing.TB, what string, got, want []float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d values, want %d", what, len(got), len(want))
	}
	for i, w := range want {
		if math.Float64bits(got[i]) != math.Float64bits(w) && (!math.IsNaN(got[i]) || !math.IsNaN(w)) {
			t.Fatalf("%s[%d] = %v (%x), want %v (%x)", what, i, got[i], got[i], w, w)
		}
	}
}
