package formula

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness"
)

func withTerms(terms ...string) Variables { return Variables{Names: abx.Names, Terms: terms} }

func TestNamedTerms(t *testing.T) {
	doubling := []string{"t0 = a"}
	for i := range 60 {
		doubling = append(doubling, fmt.Sprintf("t%d = t%d + t%[2]d", i+1, i))
	}
	for _, c := range []struct {
		text  string
		terms []string
		want  float64
	}{
		{"r*r + s", []string{"r = a + 1", "s=r*b", "unused = q"}, 18},
		{"sum(r, 1, 2, r) + sum(i, 1, 2, r)", []string{"r = a"}, 7},
		{"sum(n, 1, 3, r)", []string{"r = n"}, 6},
		{"pi + less", []string{"pi = floor(pi)", "less = a < b"}, 4},
		{"t60", doubling, 0x1p61},
	} {
		if got := evaluate(t, compile(t, c.text, withTerms(c.terms...)), []float64{2, 3})[0]; got != c.want {
			t.Errorf("%s = %v, want %v", c.text, got, c.want)
		}
	}
	constraints, err := Constraints("r <= 1", withTerms("r = a*b"))
	if err != nil || evaluate(t, constraints[0].Function, []float64{2, 3})[0] != 5 {
		t.Errorf("got %v and %v", constraints, err)
	}
	identity := func(terms ...string) string {
		return compile(t, "e", withTerms(terms...)).(fitness.Identified).Identity()
	}
	if identity() != `e of ["a" "b"] and 0 more` || identity("e = a") == identity("e = b") || identity("e=a") != identity("e = a") {
		t.Errorf("the identities are %s and %s", identity(), identity("e = a"))
	}
}

func TestAMistakeInATermIsShownThere(t *testing.T) {
	for marked, want := range map[string]string{
		"‸2*a": "NAME = FORMULA", "‸f(a) = a": "NAME = FORMULA", "‸a = 1": "is a variable", "r = a +‸": "ends where",
		"r = ‸s": "only the terms before", "r = ‸r + 1": "only the terms before", "r = ‸i": "unknown name i", "r = a‸; b": `found ";"`,
	} {
		text := strings.Replace(marked, "‸", "", 1)
		_, err := Compile("sum(i, 1, 2, r)", withTerms(text, "s = 1"))
		if e, ok := errors.AsType[*Error](err); !ok || e.Text != text || e.Offset != strings.Index(marked, "‸") || !strings.Contains(e.Message, want) {
			t.Errorf("%s: got %v, want %q", marked, err, want)
		}
	}
	if _, err := Compile("r", withTerms("r = 1", "r = 2")); err == nil || !strings.Contains(err.Error(), "two terms") {
		t.Errorf("got %v", err)
	}
}

func TestTermsInAModelLeadToColumns(t *testing.T) {
	model, err := ParseModel("y = a*t + b*π", "w", withTerms("t = t - 2000", "w = 1/sd^2", "unused = q"))
	if err != nil {
		t.Fatal(err)
	}
	if required, optional := model.Columns(); !slices.Equal(required, []string{"y", "t", "sd"}) || !slices.Equal(optional, []string{"π"}) {
		t.Errorf("the columns are %v and %v", required, optional)
	}
	data := table{"t": {2001, 2002}, "y": {0, 0}, "sd": {1, 0.5}, "π": {10, 20}}
	f, err := model.Fit(data)
	if err != nil || evaluate(t, f, []float64{1, 1})[0] != 11*11+4*22*22 {
		t.Errorf("the value is wrong, or %v", err)
	}
	if _, right, err := model.Sides(data, []float64{1, 1}); err != nil || !slices.Equal(right.Columns, []string{"t", "π"}) {
		t.Errorf("got %+v and %v", right, err)
	}
}
