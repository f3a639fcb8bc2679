package golang_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/internal/testkit/programs"
)

// evaluate compiles a source, and returns its value where each x[i] is i.
func evaluate(ctx context.Context, text, entry string) (float64, error) {
	source, err := golang.Parse(golang.File{Name: "source.go", Text: text})
	if err != nil {
		return 0, err
	}
	translation, err := source.Translate(golang.Request{Entry: entry, Dim: programs.Dim})
	if err != nil {
		return 0, err
	}
	points, values := make([]float64, programs.Dim*ir.Lanes), make([]float64, ir.Lanes)
	for i := range programs.Dim {
		points[i*ir.Lanes] = float64(i)
	}
	for {
		p, err := translation.Program(ctx, optimise.Usual)
		if err != nil {
			return 0, err
		}
		_, err = compiler.New(p.Program).Runner(isa.Portable).Run(ctx, 1, points, values)
		if fault, failed := errors.AsType[*compiler.Fault](err); !failed {
			return values[0], err
		} else if !translation.Grow(p, &fault.Fault) {
			return 0, p.Explain(&fault.Fault)
		}
	}
}

// file returns a source with some declarations on line 2, and the entry's body from line 4.
func file(declarations, body string) string {
	return "package p\n" + declarations + "\nfunc Objective(x []float64) float64 {\n" + body + "\nreturn 0\n}\n"
}

// repeat joins n copies of a format, with # as the number of the copy and @ as the next number.
func repeat(n int, format string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "@", fmt.Sprint(i+1)).Replace(format))
	}
	return text.String()
}

// In a mistake's declarations or body, ‸ marks the place that the message must name.
type mistake struct{ declarations, body, message string }

var refusals = []mistake{
	{"", "y := ‸)", "expected operand"},
	{"", "return ‸y", "undefined: y"},
	{"", "‸y := 1", "declared and not used"},
	{`import ‸"fmt"`, "", "copy what you need"},
	{`import ‸"math/rand"`, "", "only math and math/cmplx"},
	{`import "math"`, "_ = math.‸Float32bits(1)", "write it as a function of your own"},
	{"", "m := ‸map[int]int{}; _ = m", "use a slice or an array"},
	{"var ‸m map[int]int", "", "use a slice or an array"},
	{"", "c := ‸make(chan int); _ = c", "runs the points in parallel itself"},
	{"func f() {}", "‸go f()", "call the function directly"},
	{"", "‸select {}", "call the function directly"},
	{"func f() {}", "‸defer f()", "make the call before each return"},
	{"", "again: ‸goto again", "use for"},
	{"", "‸var v any = 1; _ = v", "use a concrete type"},
	{"", "_ = ‸float32(x[0])", "use float64"},
	{"", "‸println(x[0])", "debug the function as ordinary Go"},
	{"", `s := "a"; _ = s ‸+ "b"`, "use a []byte"},
	{"", `s := "a"; _ = ‸len(s)`, "use a []byte"},
	{"", `s := "a"; _ = ‸min(s, s)`, "use a []byte"},
	{"", `_ = ‸[]byte("a")`, "use a []byte"},
	{"", `_ = ‸append([]byte{}, "a"...)`, "use a []byte"},
	{"", `‸for range "a" {}`, "use a []byte"},
	{"", "_ = ‸(*[2]float64)(x)", "use the slice"},
	{"func f(func() bool) {}", "‸for range f {}", "range over a slice or an integer"},
	{"type T int; func (T) f() {}", "‸T.f(1)", "wrap the call in a function literal"},
	{"func f(n int) int { if n < 2 { return 1 }; return n * ‸f(n-1) }", "f(3)", "write a loop"},
	{"func f() { g() }; func g() { ‸f() }", "f()", "write a loop"},
	{"", "var f func(); f = func() { ‸f() }; f()", "write a loop"},
	{"type list struct{ next *list }", "‸var l list; _ = l", "link them by their indices"},
	{"var calls int", "‸calls++", "use a local one"},
	{"var scratch = make([]float64, 3); func set(s []float64) { ‸s[0] = 1 }", "set(scratch)", "use a local one"},
	{"var table []float64", "_ = ‸table[0]", "--data table=FILE"},
	{"", "f := func() {}; for range 2 { ‸f(); f = func() {} }", "give that one a variable of its own"},
	{"", "var fs []func() int; for i := range 2 { fs = append(fs, ‸func() int { return i }) }", "store its parameters instead"},
}

var excesses = []mistake{
	{"", "‸var a [1 << 40]float64; _ = a[int(x[0])]", "hold at most 4194304 numbers"},
	{"", "‸var a [1 << 20][1 << 20][1 << 19]float64; _ = a[int(x[0])][1][1]", "hold at most"},
	{"", "a := ‸make([]float64, int(x[1]*1e8)); return a[1]", "hold at most"},
	{"", "a := ‸make([]struct{}, int(x[1]*1e18)); _ = a", "there is no room"},
	{"var ‸a [1 << 27]float64", "return a[int(x[0])]", "give them as data"},
	{"var a = ‸make([]float64, 1<<40)", "return a[0]", "give them as data"},
	{"", "_ = 1 << ‸100000", "invalid shift count"},
	{"", "_ = ‸x[0]" + strings.Repeat("+x[0]", 20000), "give parts of them names"},
	{"", strings.Repeat("if x[0] > 0 {", 600) + strings.Repeat("}", 600), "nest more than 500 deep"},
	{repeat(3, "func f#(a bool) bool { return f@(a)"+strings.Repeat("&&a", 4000)+" };") + "func f3(a bool) bool { return a }", "f0(true)", "give parts of them names"},
	{repeat(40, "func f#() { f@(); f@() };") + "func f40() {}", "f0()", "call a large function from a loop"},
	{repeat(40, "type T# struct{ a, b T@ };") + "type T40 int", "", "use arrays"},
	{"", "var _ " + strings.Repeat("struct{ a, b ", 40) + "int" + strings.Repeat("}", 40), "use arrays"},
	{repeat(40, "const s# = s@ + s@;") + `const s40 = "a"`, "_ = len(s0)", "shorter strings"},
}

var faults = []mistake{
	{"", "_ = x‸[int(x[3])*2]", "index out of range [6] with length 6"},
	{"", "var a [3]int; a‸[-int(x[1])]++", "index out of range [-1] with length 3"},
	{"", "_ = x‸[2:int(x[1])]", "2 is not from 0 to 1"},
	{"", "_ = x‸[:int(x[4])*2]", "8 is not from 0 to 6"},
	{"", "_ = 1 ‸/ int(x[0])", "integer divide by zero"},
	{"", "n := uint64(1); ‸n %= uint64(x[0])", "integer divide by zero"},
	{"", "n := 1; _ = n ‸<< -int(x[2])", "negative shift amount -2"},
	{"", "_ = ‸make([]int, -int(x[1]))", "the length -1"},
	{"", "_ = ‸[7]float64(x)", "too short"},
	{"", "var p *int; _ = ‸*p", "nil pointer"},
	{"", "var f func(); ‸f()", "nil function"},
	{"", `if x[1] > 0 { ‸panic("100% wrong") }`, "panic: 100% wrong"},
	{"var zero int; var quotient = 1 ‸/ zero", "", "integer divide by zero"},
	{"var table = []float64{1}", "s := x; if x[1] > 0 { s = table }; ‸s[0] = 2", "use a local one"},
}

func TestMistakesAreNamedWithTheirPlace(t *testing.T) {
	t.Parallel()
	for group, list := range map[string][]mistake{"refusal": refusals, "excess": excesses, "fault": faults} {
		for i, m := range list {
			t.Run(fmt.Sprint(group, i), func(t *testing.T) {
				t.Parallel()
				before, after, marked := strings.Cut(file(m.declarations, m.body), "‸")
				_, err := evaluate(t.Context(), before+after, "Objective")
				got, ok := errors.AsType[*golang.Error](err)
				if !ok || got.Filename != "source.go" || !got.IsValid() || !strings.Contains(got.Message, m.message) {
					t.Fatalf("the error is %v, want one with %q", err, m.message)
				}
				if marked && got.Offset != len(before) {
					t.Errorf("%v: want the place of %.20q", err, after)
				}
			})
		}
	}
}

func TestAnEntryNeedsOneOfTheSignatures(t *testing.T) {
	t.Parallel()
	for _, signature := range []string{"(x []int) float64", "(x ...float64) float64", "(x float64) float64", "[T any](x []float64) float64"} {
		_, err := evaluate(t.Context(), file("func Other"+signature+" { return 0 }", ""), "Other")
		if err == nil || !strings.HasPrefix(err.Error(), "source.go:2:6: Other must be a func(x []float64) float64") {
			t.Errorf("%s: the error is %v", signature, err)
		}
	}
}

func TestALongSourceIsRefusedUnread(t *testing.T) {
	t.Parallel()
	if _, err := evaluate(t.Context(), strings.Repeat("?", golang.MaxSourceBytes+1), "Objective"); err == nil || !strings.Contains(err.Error(), "at most 1048576") {
		t.Errorf("the error is %v", err)
	}
}

func TestLargeSourcesCompile(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"sum":   {file("", "return x[1]"+strings.Repeat("+x[1]", 3999)), 4000},
		"table": {file("var t = []float64{"+repeat(20000, "#,")+"}", "return t[int(x[3])*5000]"), 15000},
		"variables times breaks": {
			file("", repeat(1500, "a# := 0.0;")+"for {"+repeat(1500, "a#++; if x[1]*999 < @ { break };")+"}; return 0"+repeat(1500, "+a#")), 1000,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got, err := evaluate(t.Context(), c.text, "Objective"); got != c.want || err != nil {
				t.Errorf("the value is %v, with error %v, want %v", got, err, c.want)
			}
		})
	}
}

func TestEndlessInitialisationEndsWithItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := evaluate(ctx, file("func init() { for {} }", ""), "Objective"); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("the error is %v", err)
	}
}
