package fitness_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
)

// The values are those of the organisers' C++ code.
func TestLargeScaleFunctionsMatchTheOfficialValues(t *testing.T) {
	t.Parallel()
	var official struct {
		Functions map[string]struct {
			D      int
			B      float64
			Values map[string]float64
		}
	}
	text, err := os.ReadFile(testkit.Data(t, "lsgo2013", "values.json"))
	if err != nil || json.Unmarshal(text, &official) != nil || len(official.Functions) != 15 {
		t.Fatal("values.json is unreadable: ", err)
	}
	for name, c := range official.Functions {
		f := builtin(t, "lsgo2013-"+name, c.D, &fitness.Variant{CECData: testkit.Data(t, "lsgo2013", "data")})
		points := map[string][]float64{"zero": make([]float64, c.D), "optimum": f.Minimizer}
		for d, x := range f.Minimizer {
			if name == "f12" {
				x--
			}
			points["sin1"] = append(points["sin1"], 0.9*f.Upper*math.Sin(float64(d+1)))
			points["near"] = append(points["near"], x+0.01*math.Sin(float64(3*d+3)))
		}
		for at, want := range c.Values {
			if got := evaluate(t, f, points[at])[0]; f.Upper != c.B || !(math.Abs(got-want) <= max(1e-10*want, 1e-8)) {
				t.Errorf("%s at %s is %v, want %v", name, at, got, want)
			}
		}
	}
}

func TestLargeScaleInstancesKnowTheirMinima(t *testing.T) {
	t.Parallel()
	for number := 1; number <= 15; number++ {
		for _, dim := range []int{2, 51, 1203} {
			f := builtin(t, fmt.Sprint("lsgo2013-f", number), dim, &fitness.Variant{Seed: 7})
			values := evaluate(t, f, append(randomPoints(8, dim, f.Upper), f.Minimizer)...)
			if conflicts := number == 14 && dim > 50; (values[8] < 1e-20) == conflicts || !(values[8] < slices.Min(values[:8])) {
				t.Errorf("%s in %d dimensions is %v at its minimizer, and elsewhere %v", f.Name, dim, values[8], values[:8])
			}
		}
	}
}

func TestLargeScaleRefusesBadData(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"F4-xopt.txt": strings.Repeat("1\n", 1000), "F4-p.txt": strings.Repeat("1001,", 1000), "F1-xopt.txt": "1\n"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{"f1": "999 rows short", "f4": "each number from 1 to 1000", "f5": "is missing", "f13": "has 905 dimensions"} {
		if _, err := fitness.Builtin("lsgo2013-"+name, 1000, &fitness.Variant{CECData: folder}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}
