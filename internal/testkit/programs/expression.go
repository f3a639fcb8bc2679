package programs

import (
	"fmt"
	"strings"
)

// place returns a variable of some kind, or such a part of one, or else nothing.
func (g *generator) place(want *kind, toWrite bool, depth int) string {
	var fitting []variable
	for _, v := range g.variables {
		mayWrite := !v.readOnly && (v.kind != viewKind || want == viewKind) && (!v.uniform || g.uniform)
		if v.kind.holds(want) && (v.uniform || !g.uniform) && (mayWrite || !toWrite) && (depth >= 0 || v.kind == want) {
			fitting = append(fitting, v)
		}
	}
	if len(fitting) == 0 {
		return ""
	}
	v := fitting[max(g.IntN(len(fitting)), g.IntN(len(fitting)))] // the later, the likelier
	text, k := v.name, v.kind
	for k != want {
		switch k.class {
		case isPointer:
			text, k = "(*"+text+")", k.elem
		case isBody:
			if field := oneOf(g, bodyFields...); field.kind.holds(want) {
				text, k = text+"."+field.name, field.kind
			}
		default:
			text, k = text+"["+g.index(text, k, depth-1)+"]", k.elem
		}
	}
	return text
}

func (g *generator) index(of string, k *kind, depth int) string {
	switch {
	case g.faulty && g.chance(0.03):
		return fmt.Sprintf("wrap(%s, len(%s)+1)", g.expression(intKind, depth), of)
	case depth >= 0 && g.chance(0.6):
		return fmt.Sprintf("wrap(%s, len(%s))", g.expression(intKind, depth), of)
	case of == "x" || of == "table":
		return fmt.Sprint(g.IntN(Dim))
	case k.class == isArray:
		return fmt.Sprint(g.IntN(k.length))
	}
	return oneOf(g, "0", "len("+of+")-1")
}

// expression returns one that has no side effect. It is no constant, which could overflow.
func (g *generator) expression(k *kind, depth int) string {
	if k != listKind && (depth <= 0 || g.chance(0.25)) {
		if text := g.place(k, false, max(depth, -1)); text != "" {
			return text
		}
	}
	switch {
	case k.class > isComplex:
		return g.composite(k, depth)
	case depth < 0:
		return g.leaf(k)
	case g.chance(0.05):
		return g.expand("pick(B, E, E)", k, depth)
	}
	forms := [...][]string{isFloat: floatForms, isInteger: integerForms, isBool: boolForms, isComplex: complexForms}[k.class]
	switch {
	case k == floatKind && !g.plain && g.chance(0.3):
		forms = elementaryForms
	case k.class == isInteger && g.faulty && g.chance(0.05):
		forms = faultyForms
	case k == intKind && g.chance(0.3):
		forms = indexForms
	}
	return g.expand(oneOf(g, forms...), k, depth)
}

// In a form, a capital that stands alone is to be replaced: E by an expression of the kind at
// hand, O by that or a constant, T by the kind's name, and N by an expression of any integer
// kind. F, I, B and Z are expressions of float64, int, bool and complex128, and K is 1 to 9.
var (
	floatForms = []string{
		"(E + O)", "(E + O)", "(O - E)", "(E * O)", "(E * O)", "(E / O)", "(- E)", "min(E, O)", "max(O, E, O)", "float64(N)",
		"math.Abs(E)", "math.Sqrt(math.Abs(E))", "math.Floor(E)", "math.Ceil(E)", "math.Trunc(E)", "math.Round(E)",
		"math.RoundToEven(E)", "math.FMA(E, O, O)", "math.FMA(- E, E, E)", "math.Max(E, O)", "math.Min(E, O)", "real(Z)", "imag(Z)",
	}
	elementaryForms = []string{
		"math.Sin(E)", "math.Cos(E * 1e15)", "math.Tan(E)", "math.Exp(E)", "math.Log(math.Abs(E))", "math.Pow(E, O)", "math.Tanh(E)",
		"math.Atan2(E, O)", "math.Mod(E, O)", "math.Erf(E)", "math.Hypot(E, O)", "math.Cbrt(E)", "math.Log1p(E)",
	}
	integerForms = []string{
		"(E + O)", "(O - E)", "(E * O)", "(E & O)", "(E | O)", "(E ^ O)", "(E &^ O)", "(- E)", "(^ E)", "min(E, O)", "max(E, O)",
		"(E / K)", "(E % K)", "(E / (E | 1))", "(E % (E | 1))", "(E << K)", "(E >> K)", "(E << (N & 71))", "(E >> (N & 71))",
		"T(N)", "T(whole(F * K))", "T(bits(F))",
	}
	indexForms  = []string{"(E + K)", "(E - E)", "(E * K)", "whole(F * K)", "(E / - K)", "(E % 1000003)", "(E / 86400)"}
	faultyForms = []string{"(E / (E & 15))", "(E % (E & 15))", "(E << (I % 8 + 6))"}
	boolForms   = []string{
		"(F < F)", "(F > 0)", "(F <= K)", "(F >= F)", "(F == F)", "(F != F)", "(I < I)", "(I >= K)", "(I & 1 == 0)", "(I % 3 != 1)",
		"(N > K)", "(uint64(N) <= uint64(N))", "(E && E)", "(E || E)", "(! E)", "(E != E)", "(E == E)", "(Z == Z)", "math.IsNaN(F)",
	}
	complexForms = []string{"(E + O)", "(E - O)", "(E * O)", "(E / O)", "(- E)", "complex(F, F)"}
)

func (g *generator) expand(form string, k *kind, depth int) string {
	isLetter := func(i int) bool { return i < len(form) && form[i]|' ' >= 'a' && form[i]|' ' <= 'z' }
	var text strings.Builder
	for i, c := range form {
		kinds := map[rune]*kind{'E': k, 'O': k, 'F': floatKind, 'I': intKind, 'B': boolKind, 'Z': complexKind}
		switch {
		case isLetter(i+1) || i > 0 && isLetter(i-1):
			text.WriteRune(c)
		case c == 'O' && g.chance(0.4):
			text.WriteString(g.constant(k))
		case c == 'T':
			text.WriteString(k.name)
		case c == 'K':
			fmt.Fprint(&text, 1+g.IntN(9))
		case c == 'N':
			text.WriteString(g.expression(g.integerKind(), depth-1))
		case kinds[c] != nil:
			text.WriteString(g.expression(kinds[c], depth-1))
		default:
			text.WriteRune(c)
		}
	}
	return text.String()
}

func (g *generator) integerKind() *kind {
	if k := oneOf(g, g.scalars...); k.class == isInteger {
		return k
	}
	return oneOf(g, intKind, oneOf(g, integers...))
}

func (g *generator) constant(k *kind) string {
	switch k.class {
	case isInteger:
		return oneOf(g, "0", "1", "2", "3", "8", "37", "127")
	case isComplex:
		return oneOf(g, "2", "1i", "(0.5 - 3i)")
	}
	return oneOf(g, "1", "2", "0.5", "(-1)", "0.1", "3", "(-2.75)", "1e-3")
}

func (g *generator) leaf(k *kind) string {
	from := "x"
	if g.uniform {
		from = "table"
	}
	number := func() string { return fmt.Sprintf("%s[%d]", from, g.IntN(Dim)) }
	switch k.class {
	case isInteger:
		return fmt.Sprintf("%s(whole(%s * 5))", k.name, number())
	case isBool:
		return fmt.Sprintf("(%s < %s)", number(), number())
	case isComplex:
		return fmt.Sprintf("complex(%s, %s)", number(), number())
	}
	return number()
}

func (g *generator) composite(k *kind, depth int) string {
	switch {
	case k == viewKind && g.chance(0.3):
		return g.expression(sliceKind, depth-1)
	case k == viewKind:
		return g.expand(oneOf(g, "x", "table", "x[K%6:]", "table[wrap(I, 8):]", "x[:1+wrap(I, 6)]"), k, depth)
	case k != listKind && depth > 0 && g.chance(0.2):
		return g.expand("pick(B, E, E)", k, depth)
	case k.class == isBody:
		return g.expand("(Body{mass: F, on: B, at: [3]float64{1: F}, phase: Z})", k, depth)
	case k.class == isPointer:
		if to := g.place(k.elem, true, depth); to != "" && !strings.HasPrefix(to, listPrefix) {
			return "(&" + to + ")"
		}
		return "new(" + g.expression(k.elem, depth-1) + ")"
	case k == sliceKind && g.chance(0.4):
		if of := g.place(oneOf(g, tripleKind, sliceKind), true, depth); of != "" {
			return fmt.Sprintf("%[1]s[wrap(%[2]s, len(%[1]s)):]", of, g.expression(intKind, depth-1))
		}
	case k.class == isSlice && k.elem.class != isSlice && g.chance(0.4):
		return g.expand(oneOf(g, "make(T, K)", "make(T, len(x))", "make(T, 1+wrap(I, 20), 20)", "make(T, 1+wrap(I, 20))"), k, depth)
	}
	n := min(k.length, 3)
	if k.class == isSlice {
		n = 1 + g.IntN(3)
	}
	return "(" + k.name + "{" + g.list(depth-1, g.someOf([]*kind{k.elem}, n)...) + "})"
}

// listPrefix starts the name of a list. Nothing may point into one, since append may move it.
const listPrefix = "list"

func (g *generator) list(depth int, kinds ...*kind) string {
	var texts []string
	for _, k := range kinds {
		texts = append(texts, g.expression(k, depth))
	}
	return strings.Join(texts, ", ")
}
