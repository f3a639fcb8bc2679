package process

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestWholeNumbersArePlainDigits(t *testing.T) {
	const want = "3 -2000000 1000000000000000000000 0.1 1e-07\n"
	if got := appendPoint(nil, []float64{3, -2e6, 1e21, 0.1, 1e-7}); string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func parseValue(line string) (float64, error) {
	var answer [1]float64
	err := parseAnswer(line, answer[:])
	return answer[0], err
}

func TestParseValue(t *testing.T) {
	for line, want := range map[string]float64{
		"1.5E+02\r\n": 150, "-inf": math.Inf(-1), "1e999": math.Inf(1), "NaN": math.NaN(), "-nan": math.NaN(), "-nan(ind)": math.NaN(),
		"   3.1D+01": 31, "-.31d2": -31, "31.D-1": 3.1, "2d0": 2, "0.5Q+0001": 5, "1.0+100": 1e100, "-0.25-101": -0.25e-101,
		"0.1+999": math.Inf(1), "+Infinity": math.Inf(1), "NaNQ": math.NaN(), "0x1dp0": 29,
	} {
		if got, err := parseValue(line); err != nil || math.Float64bits(got) != math.Float64bits(want) {
			t.Errorf("%q: got %v and %v", line, got, err)
		}
	}
	for _, line := range []string{"\n", "1 2", "1,5", "None", "1.5-2", "2026-100", "1.0-100.0", "3.1D", "D+01", ".+100", "1.2.3D0", "****", "nano"} {
		if got, err := parseValue(line); err == nil {
			t.Errorf("%q: got %v", line, got)
		}
	}
}

func FuzzFortranAgreesWithC(f *testing.F) {
	f.Add(31.0, "1.5-2")
	f.Add(-2.5e-120, "1 2")
	f.Fuzz(func(t *testing.T, x float64, rubbish string) {
		_ = parseAnswer(rubbish, make([]float64, 2)) // must not panic
		text, letter := fmt.Sprintf("%.16E", x), "D"
		if _, exponent, _ := strings.Cut(text, "E"); len(exponent) > len("+99") {
			letter = ""
		}
		text = strings.Replace(text, "E", letter, 1)
		if got, err := parseValue(text); err != nil || got != x && !math.IsNaN(x) {
			t.Errorf("%s was read as %v and %v", text, got, err)
		}
	})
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
