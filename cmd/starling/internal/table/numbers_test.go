package table

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
)

func checkNumbers(t *testing.T, content string, o Options, want [][]float64, note string) {
	t.Helper()
	got, notes, err := Numbers(strings.NewReader(content), o)
	if all := strings.Join(notes, "\n"); err != nil || !reflect.DeepEqual(got, want) || !strings.Contains(all, note) || note == "" && all != "" {
		t.Errorf("%.60q: got %v, the notes %q and the error %v, want %v and %q", content, got, notes, err, want, note)
	}
}

func TestNumbers(t *testing.T) {
	square, column := [][]float64{{1, 2.5}, {2, -4}}, [][]float64{{1.5}, {2}}
	for _, c := range []struct {
		text string
		want [][]float64
		note string
	}{
		{"7", [][]float64{{7}}, ""},
		{"1,2,3\n", [][]float64{{1, 2, 3}}, ""},
		{"1,2", [][]float64{{1, 2}}, ""},
		{"1.5\n2\n\n", column, ""},
		{"w\n1.5\n2\n", column, ""},
		{"w\n1,5\n2\n", column, "one number, not two"},
		{"# points\n1,5\n2,5\n", [][]float64{{1, 5}, {2, 5}}, ""},
		{"1\n2\n4\n7\n9999\n", [][]float64{{1}, {2}, {4}, {7}, {9999}}, ""},
		{"a,b\r\r\n1,2.5\r\r\n2,-4\r\r\n", square, ""},
		{"1,2.5\n \n2,-4\n", square, ""},
		{"a;b;\n1;2,5;\n2;-4;\n", square, ""},
		{"  1  2.5\n  2   -4\n", square, ""},
		{"| a | b |\n|---|---|\n| 1 | 2.5 |\n| 2 | -4 |\n", square, ""},
		{"Gains\n\na\tb\n1\t2.5\n2\t-4\n", square, `line 1: "Gains" was left out`},
		{"####,3\n1,2.5\n2,-4\n", square, `line 1: "####,3" was left out`},
		{"1,2.5\n#3,3\n2,-4\n", square, `line 2: "#3,3" was left out`},
	} {
		checkNumbers(t, c.text, Options{}, c.want, c.note)
	}
	checkNumbers(t, workbookOf(t, []any{"a", "b"}, []any{1, 2.5}, []any{2, -4}), Options{Sheet: "Data"}, square, "")
	checkNumbers(t, workbookOf(t, []any{1.5}, []any{2}), Options{Sheet: "Data"}, column, "")
}

func TestNumbersSkipsNothing(t *testing.T) {
	for text, message := range map[string]string{
		"a,b\n":                    "no table of numbers",
		"1\n\n2\n":                 "line 2, column 1: the row is empty",
		"w\n\n1\n2\n":              "line 2, column 1: the row is empty",
		"1,2\n3,4\n,\n5,6\n":       "line 3, column 1: the row is empty",
		"NA\n1\n":                  "line 1, column 1",
		"1,2\n3,NA\n":              `line 2, column 2 (c2): "NA" is not`,
		"1 2\n3 4\n5 ***\n":        "line 3, column 2",
		"1,2\n3\n4,5\n":            "line 2, column 2",
		"1\n2,3,4\n5,6,7\n":        "line 1, column 2",
		"1 2\n3 4\n5\n":            "line 3, column 2",
		"1,2\n3,4\n5,6,7\n":        "line 3, column 3",
		"1\t\t2\n3\t\t4\n":         "line 1, column 2",
		",1\n,2\n":                 "line 1, column 1",
		",0,1\n0,5,6\n":            "line 1, column 1",
		"a,b,c\n1,2,\n3,4,\n":      "line 2, column 3",
		"id,v\nfirst,1\n":          "line 2, column 1",
		"1,2\n3,4\nTotal,6\n":      "line 3, column 1",
		"a,b\n1,2\na,b\n3,4\n":     "line 3, column 1",
		"2\n1 2 3\n4 5 6\n7 8 9\n": "line 1, column 2",
		workbookOf(t, []any{1, 2}, nil, []any{3, 4}): "row 3, column 2: the row is empty",
	} {
		o := Options{Missing: []string{"4"}}
		if isZip(text) {
			o.Sheet = "Data"
		}
		if got, _, err := Numbers(strings.NewReader(text), o); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%.60q: got %v and the error %v, want %q", text, got, err, message)
		}
	}
}

func TestNumbersKeepsEveryCellInItsPlace(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, size := range [][2]int{{1, 1}, {1, 9}, {9, 1}, {7, 2}, {100, 100}, {sampleRows + 5, 3}, {2, maxColumns}} {
		for _, sep := range []string{",", ";", "\t", " "} {
			var text strings.Builder
			want := make([][]float64, size[0])
			for row := range want {
				for range size[1] {
					want[row] = append(want[row], pick(rng, rng.NormFloat64(), float64(rng.IntN(500))))
				}
				text.WriteString(strings.ReplaceAll(strings.Trim(fmt.Sprint(want[row]), "[]"), " ", sep) + "\n")
			}
			checkNumbers(t, text.String(), Options{}, want, "")
		}
	}
}
