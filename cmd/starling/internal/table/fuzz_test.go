package table

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"
)

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// randomTable writes random numbers in a random dialect.
func randomTable(rng *rand.Rand) (string, outcome) {
	sep := pick(rng, ",", ", ", ";", "\t", " ", "   ", "|")
	decimal, quotes := pick(rng, ".", ","), pick(rng, "", `"`)
	if decimal == "," && sep[0] == ',' {
		quotes = `"`
	}
	order := rng.Perm(3)
	row := func(cells ...string) string {
		arranged := make([]string, len(cells))
		for i, cell := range cells {
			arranged[order[i]] = quotes + cell + quotes
		}
		return strings.Join(arranged, sep) + pick(rng, "", sep)
	}
	spell := func(v float64) string {
		return strings.Replace(strconv.FormatFloat(v, pick[byte](rng, 'e', 'f', 'G'), -1, 64), ".", decimal, 1)
	}

	lines := []string{pick(rng, "", "Trial 3, y against x", "# x y"), row(pick(rng, "x", "X", "x (s)"), pick(rng, "y", "Y [m]"), "label")}
	want := outcome{columns: columns{}}
	for range 1 + rng.IntN(20) {
		x, y := float64(rng.IntN(2000)), rng.NormFloat64()*math.Pow10(rng.IntN(12)-6)
		want.columns["x"], want.columns["y"] = append(want.columns["x"], x), append(want.columns["y"], y)
		lines = append(lines, row(spell(x), spell(y), pick(rng, "a", "é", "7", "NA")), pick(rng, "", "# remark"))
		if rng.IntN(8) == 0 {
			lines = append(lines, row(spell(x), pick(rng, "NA", "NaN", "#N/A"), "b"))
			want.skipped++
		}
	}
	return pick(rng, "", byteOrderMark) + strings.Join(lines, pick(rng, "\n", "\r\n", "\r")), want
}

func TestRandomDialectsKeepTheirValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		text, want := randomTable(rng)
		if want.check(t, text, Options{}); t.Failed() {
			t.Fatalf("in %q", text)
		}
	}
}

// FuzzShortcut holds the shortcut for plain rows to the general way.
func FuzzShortcut(f *testing.F) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		text, _ := randomTable(rng)
		f.Add(strings.NewReplacer("é", "1,500", "# remark", "").Replace(text))
	}
	f.Add("x,y,z\n1,2,3\n1.234,5,6,\n7,8\n 9, 1e3,2\n3,4,5,6\n")
	f.Add("x;y\n1;2\n1.234;5,5\n7;8\n1.234;1,\nSum;3\n4;5\n")
	f.Fuzz(func(t *testing.T, text string) {
		o := settings{Options{Missing: []string{"7"}}, lineRange{1, 30}}
		for _, sep := range []separator{comma, semicolon, tab, space} {
			l := newView(sep, "", sep.split(text, nil), o).findHeader(request{required: xy})
			if l == nil {
				continue
			}
			quick := newCollector(l, o, 0)
			got, gotErr := quick.collect(sep.split(text, quick.readPlainRows))
			want, wantErr := newCollector(l, o, 0).collect(l.all)
			if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotErr, wantErr) {
				t.Errorf("got %+v and %v, want %+v and %v", got, gotErr, want, wantErr)
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, d := range dialects {
		f.Add(d.text, uint8(0))
	}
	f.Add(certified, uint8(2))
	for i, r := range refusals {
		f.Add(r.text, uint8(i))
	}
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		required := [][]string{xy, {"y"}, {"c1"}, nil}[choice%4]
		o := Options{Decimal: []string{"", ".", ","}[choice%3]}
		if choice >= 192 {
			o.Lines, o.Missing, o.DateOrder = "3:9", []string{"2", "x"}, "mdy"
		}
		got, err := Read(strings.NewReader(content), required, builtIns, o)
		if err != nil {
			checkOneLine(t, err.Error())
			return
		}
		for _, note := range got.Notes {
			checkOneLine(t, note)
		}
		for _, name := range required {
			if got.Columns[name] == nil {
				t.Errorf("%s is absent", name)
			}
		}
		for name, values := range got.Columns {
			if len(values) != got.Rows || got.Rows == 0 {
				t.Errorf("%s has %d values for %d rows", name, len(values), got.Rows)
			}
			for _, v := range values {
				if math.IsNaN(v) || math.IsInf(v, 0) {
					t.Errorf("%s has %v", name, v)
				}
			}
		}
	})
}

func checkOneLine(t *testing.T, message string) {
	t.Helper()
	if message == "" || strings.ContainsAny(message, "\r\n") {
		t.Errorf("%q is not one line", message)
	}
}
