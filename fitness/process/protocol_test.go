package process

import (
	"math"
	"testing"
)

func TestWholeNumbersArePlainDigits(t *testing.T) {
	const want = "3 -2000000 1000000000000000000000 0.1 1e-07\n"
	if got := appendPoint(nil, []float64{3, -2e6, 1e21, 0.1, 1e-7}); string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestParseValue(t *testing.T) {
	for line, want := range map[string]float64{"1.5E+02\r\n": 150, "-inf": math.Inf(-1), "1e999": math.Inf(1), "NaN": math.NaN(), "-nan": math.NaN()} {
		if got, err := parseValue(line); err != nil || math.Float64bits(got) != math.Float64bits(want) {
			t.Errorf("%q: got %v and %v", line, got, err)
		}
	}
	for _, line := range []string{"\n", "1 2", "1,5", "None"} {
		if got, err := parseValue(line); err == nil {
			t.Errorf("%q: got %v", line, got)
		}
	}
}

func FuzzNumbersSurviveTheTrip(f *testing.F) {
	for _, x := range []float64{math.Copysign(0, -1), math.MaxFloat64, math.SmallestNonzeroFloat64, 1.0 / 3} {
		f.Add(x)
	}
	f.Fuzz(func(t *testing.T, x float64) {
		got, err := parseValue(string(appendPoint(nil, []float64{x})))
		if err != nil || math.Float64bits(got) != math.Float64bits(x) && !math.IsNaN(x) {
			t.Errorf("%v came back as %v and %v", x, got, err)
		}
	})
}
