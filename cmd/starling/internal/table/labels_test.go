package table

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestAKeyGroupsRowsInOrderOfFirstAppearance(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		text, missing, keys string
		of                  []int
		y                   []float64
	}{
		"apart":              {text: "k,y\nb,1\na,2\nb,3\nc,4\na,5\n", keys: "b|a|c", of: []int{0, 1, 0, 2, 1}, y: []float64{1, 2, 3, 4, 5}},
		"spelling counts":    {text: "k,y\n7,1\n007,2\n7.0,3\n\"7\",4\n", keys: "7|007|7.0", of: []int{0, 1, 2, 0}, y: []float64{1, 2, 3, 4}},
		"no complete row":    {text: "k,y\na,NA\nb,1\nc,\nb,2\nd,NA\n", keys: "a|b|c|d", of: []int{1, 1}, y: []float64{1, 2}},
		"accents":            {text: "k,y\n\u00e9,1\ne\u0301,2\n", keys: "\u00e9", of: []int{0, 0}, y: []float64{1, 2}},
		"no key":             {text: "y,k\n1,a\n2,\n3,NA\n", keys: "a|NA", of: []int{0, 1}, y: []float64{1, 3}},
		"key like a marker":  {text: "k,y\n1,5\n99,6\n2,99\n3,99.0\n99,7\n", missing: "99", keys: "1|99|2|3", of: []int{0, 1, 1}, y: []float64{5, 6, 7}},
		"key like a comment": {text: "k,y\na,1\n@b,2\n# c,3\n%d,4\n", keys: "a|@b|%d", of: []int{0, 1, 2}, y: []float64{1, 2, 4}},
		"key like a total":   {text: "k,y\nND,1\nND,2\nSD,3\nSD,4\n", keys: "ND|SD", of: []int{0, 0, 1, 1}, y: []float64{1, 2, 3, 4}},
		"a total":            {text: "k,y\na,1\nb,2\nb,4\nTotal,7\n", keys: "a|b", of: []int{0, 1, 1}, y: []float64{1, 2, 4}},
		"decimal commas":     {text: "k;y\n1,5;1,5\nx y;2,5\n1,5;3,5\n", keys: "1,5|x y", of: []int{0, 1, 0}, y: []float64{1.5, 2.5, 3.5}},
		"repeated header":    {text: "k y\na 1\nk y\nb 2\n", keys: "a|b", of: []int{0, 1}, y: []float64{1, 2}},
	} {
		got, err := ReadBy(strings.NewReader(c.text), "k", []string{"y"}, nil, Options{Missing: strings.Fields(c.missing)})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if p := got.Problems; strings.Join(p.Labels, "|") != c.keys || !slices.Equal(p.Of, c.of) || !slices.Equal(got.Columns["y"], c.y) {
			t.Errorf("%s: got %q %v and %v", name, p.Labels, p.Of, got.Columns)
		}
	}
}

func TestAKeyMayBeInTheModelOrGoByItsPlace(t *testing.T) {
	t.Parallel()
	got, err := ReadBy(strings.NewReader("k,y\n2,1\n3,5\n2,4\n"), "k", []string{"y", "k"}, nil, Options{})
	if err != nil || !slices.Equal(got.Columns["k"], []float64{2, 3, 2}) || !slices.Equal(got.Problems.Of, []int{0, 1, 0}) {
		t.Errorf("got %+v, %v", got, err)
	}
	got, err = ReadBy(strings.NewReader("a,1,2\nb,5,3\na,4,4\n"), "c1", []string{"c3"}, nil, Options{})
	if err != nil || !reflect.DeepEqual(got.Problems, &Problems{[]int{0, 1, 0}, []string{"c1"}, []string{"a", "b"}}) {
		t.Errorf("got %+v, %v", got, err)
	}
	_, err = ReadBy(strings.NewReader("site,y\na,1\nb,2\n"), "sight", []string{"y"}, nil, Options{})
	if err == nil || !strings.Contains(err.Error(), "no column sight: use one of site, y") {
		t.Errorf("got %v", err)
	}
}

func TestEachRowKeepsItsCells(t *testing.T) {
	t.Parallel()
	got, err := ReadEach(strings.NewReader("name;a;note\nx;1,5;one\ny;;two\nz;-2\n"), []string{"a"}, nil, Options{})
	want := &Problems{[]int{0, 2}, []string{"name", "a", "note"}, []string{"x", "1.5", "one", "y", "", "two", "z", "-2", ""}}
	if err != nil || !reflect.DeepEqual(got.Problems, want) {
		t.Fatalf("got %+v, %v", got, err)
	}
}

func TestAFirstProblemIsNotTakenForUnits(t *testing.T) {
	t.Parallel()
	for cell, isUnit := range map[string]bool{"(2.5)": false, "about 3": false, "1/s": true, "(m2)": true} {
		if _, err := ReadEach(strings.NewReader("name,a\nx,"+cell+"\ny,1\nz,2\n"), []string{"a"}, nil, Options{}); (err == nil) != isUnit {
			t.Errorf("%s: got the error %v", cell, err)
		}
	}
}

func TestTheShortcutFindsTheSameProblems(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	keys := []string{"a", "b", "7", "007", `"a"`, `"a b"`, "a b", " b ", "", "NA", "max", "#", "@x", "é", "-", "1.5", `"q`, "9"}
	for range 2000 {
		sep, text := []separator{comma, tab, semicolon, space}[random.IntN(4)], "k,t,y\n1,1,1\n"
		for range 8 {
			text += fmt.Sprintf("%s,%d,%s\n", keys[random.IntN(len(keys))], random.IntN(10), []string{"1.5", "2", "3e2", "NA"}[random.IntN(4)])
		}
		text = strings.ReplaceAll(text, ",", string(sep))
		o, _ := Options{Missing: []string{"9"}}.check()
		for _, want := range []request{{required: []string{"y", "k"}, key: "k", onlyKey: true}, {required: []string{"y"}, eachRow: true}} {
			l, err := locate([]view{newView(sep, "", sep.split(text, nil), o)}, want, o)
			if err != nil {
				t.Fatal(err)
			}
			c := newCollector(l, o, 0)
			quick, quickErr := c.collect(sep.split(text, c.readPlainRows))
			slow, slowErr := newCollector(l, o, 0).collect(l.all)
			if !reflect.DeepEqual(quick, slow) || fmt.Sprint(quickErr) != fmt.Sprint(slowErr) {
				t.Fatalf("%q: got %+v, %v, want %+v, %v", text, quick, quickErr, slow, slowErr)
			}
		}
	}
}

func BenchmarkReadBy(b *testing.B) {
	const groups, rows = 100_000, 16
	for _, c := range []struct {
		name, key string
		group     func(row int) int
	}{
		{"numbers", "%d", func(row int) int { return row / rows }},
		{"text", "sensor-%06d", func(row int) int { return row / rows }},
		{"text in turn", "sensor-%06d", func(row int) int { return row % groups }},
		{"text at random", "sensor-%06d", func(int) int { return rand.IntN(groups) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			text := []byte("key,t,y\n")
			for row := range groups * rows {
				text = fmt.Appendf(text, c.key+",%d,%.4f\n", c.group(row), 10+row%rows*10, 1000*rand.Float64())
			}
			path := filepath.Join(b.TempDir(), "table.csv")
			if err := os.WriteFile(path, text, 0o600); err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				file, _ := os.Open(path)
				if _, err := ReadBy(file, "key", []string{"t", "y"}, nil, Options{}); cmp.Or(err, file.Close()) != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
