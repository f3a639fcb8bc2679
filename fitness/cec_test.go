package fitness_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
)

func cec(number int) string { return fmt.Sprintf("cec2005-f%d", number) }

func readNumbers(t *testing.T, path string) (rows [][]float64) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var row []float64
		for field := range strings.FieldsSeq(line) {
			value, err := strconv.ParseFloat(field, 64)
			if err != nil {
				t.Fatal(err)
			}
			row = append(row, value)
		}
		rows = append(rows, row)
	}
	return rows
}

// tolerance allows for the rounding that Weierstrass's frequencies and F22's
// matrices amplify.
func tolerance(number int) float64 {
	switch {
	case number == 22:
		return 1e-8
	case number >= 24:
		return 1e-9
	case number == 11 || number >= 15:
		return 1e-10
	}
	return 1e-12
}

func TestOfficialVectorsOnEveryBackend(t *testing.T) {
	variant := &fitness.Variant{CECData: testkit.Data(t, "cec2005", "data"), NoNoise: true}
	for number := 1; number <= 25; number++ {
		rows := readNumbers(t, testkit.Data(t, "cec2005", "vectors", fmt.Sprintf("test_data_func%d.txt", number)))
		for i, got := range evaluate(t, builtin(t, cec(number), 50, variant), rows[:10]...) {
			if want := rows[10+i][0]; !(math.Abs(got-want) <= tolerance(number)*max(1, math.Abs(want))) {
				t.Errorf("F%d, point %d: %v, want %v", number, i, got, want)
			}
		}
	}
}

func wantMinimum(t *testing.T, f *fitness.Function) {
	t.Helper()
	values := evaluate(t, f, append(randomPoints(30, len(f.Minimizer), f.InitUpper), f.Minimizer)...)
	if values[30] != f.Minimum || !(slices.Min(values[:30]) > f.Minimum) {
		t.Errorf("%s is %v at its minimizer, and reaches %v", f.Name, values[30], slices.Min(values[:30]))
	}
	if slices.Min(f.Minimizer) < f.Lower || slices.Max(f.Minimizer) > f.Upper {
		t.Errorf("%s has its minimizer outside its box", f.Name)
	}
}

func TestOfficialInstancesKnowTheirMinimum(t *testing.T) {
	variant := &fitness.Variant{CECData: testkit.Data(t, "cec2005", "data")}
	for number := 1; number <= 25; number++ {
		for _, dim := range []int{2, 10} {
			wantMinimum(t, builtin(t, cec(number), dim, variant))
		}
	}
}

func TestSeededInstancesWorkAtAnyDimensionAndSaySo(t *testing.T) {
	for number := 1; number <= 25; number++ {
		for _, dim := range []int{2, 7, 101} {
			f := builtin(t, cec(number), dim, &fitness.Variant{Seed: 3})
			if wantMinimum(t, f); !strings.Contains(f.Name, "not the official") {
				t.Errorf("the name is %q", f.Name)
			}
		}
		if slices.Equal(builtin(t, cec(number), 9, nil).Minimizer, builtin(t, cec(number), 9, &fitness.Variant{Seed: 1}).Minimizer) {
			t.Errorf("F%d ignores its seed", number)
		}
	}
}

// The official vectors are all far from the centres, so they miss these.
func TestCompositionsNearTheirCentres(t *testing.T) {
	variant := &fitness.Variant{CECData: testkit.Data(t, "cec2005", "data"), NoNoise: true}
	centres := readNumbers(t, filepath.Join(variant.CECData, "hybrid_func1_data.txt"))
	for k, centre := range centres {
		if got := evaluate(t, builtin(t, cec(16), 10, variant), centre[:10])[0]; got != 120+100*float64(k) {
			t.Errorf("F16 is %v at centre %d", got, k)
		}
	}

	// Very near the first centre only the funnel of its Ackley counts. F19 has
	// that 20 times as steep as F18, and normalises it by another height.
	rise := func(number int) float64 {
		f := builtin(t, cec(number), 10, variant)
		f.Minimizer[0] += 1e-9
		return evaluate(t, f, f.Minimizer)[0] - f.Minimum
	}
	if ratio, want := rise(19)/rise(18), 20*21.6522284/21.29566068; math.Abs(ratio/want-1) > 1e-4 {
		t.Errorf("F19 rises %v times as fast as F18, want %v", ratio, want)
	}

	far := slices.Repeat([]float64{1000}, 10)
	if got := evaluate(t, builtin(t, cec(25), 10, variant), far)[0]; math.IsNaN(got) {
		t.Error("F25 is NaN where every weight underflows")
	}
}

func TestNoiseHasItsStatedLevel(t *testing.T) {
	points := randomPoints(4000, 5, 5)
	for number, level := range map[int]float64{4: 0.4, 17: 0.2} {
		f := builtin(t, cec(number), 5, nil)
		noisy, quiet := evaluate(t, f, points...), evaluate(t, builtin(t, cec(number), 5, &fitness.Variant{NoNoise: true}), points...)
		mean := sum(0, len(points), func(i int) float64 { return (noisy[i] - quiet[i]) / (quiet[i] - f.Minimum) }) / float64(len(points))
		if want := level * math.Sqrt(2/math.Pi); math.Abs(mean/want-1) > 0.05 {
			t.Errorf("F%d: mean noise %v, want %v", number, mean, want)
		}
	}
	if slices.Equal(evaluate(t, builtin(t, cec(24), 5, nil), points...), evaluate(t, builtin(t, cec(24), 5, &fitness.Variant{NoNoise: true}), points...)) {
		t.Error("F24 has no noise")
	}
}

func TestBadDataIsRefusedByName(t *testing.T) {
	for _, c := range []struct {
		number, dim int
		text, want  string
	}{
		{9, 2, "", "rastrigin_func_data.txt is missing"},
		{1, 3, "1 2\n", "line 1 has 2 numbers"},
		{1, 2, "\n1 x\n", `"x" on line 2`},
		{1, 2, " \n", "1 rows short"},
		{1, 101, "1 2\n", "100 dimensions"},
		{3, 3, "1 2 3\n", "2, 10, 30 and 50"},
	} {
		dir := t.TempDir()
		for _, name := range []string{"sphere_func_data.txt", "high_cond_elliptic_rot_data.txt"} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(c.text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := fitness.Builtin(cec(c.number), c.dim, &fitness.Variant{CECData: dir}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
