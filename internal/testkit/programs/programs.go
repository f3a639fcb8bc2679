// Package programs writes random objectives in Go, for testing the compiler.
//
// Each program ends, and returns a hash of what it has computed. It depends on nothing that Go
// leaves open, such as the sign of a NaN or how far append grows a slice. Some programs
// change x, and some panic at some points.
package programs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Dim is how many variables each program takes. They are best drawn from -4 to 4.
const Dim = 6

// Plain reports whether a seed's program calls no elementary function, so that Go's own build
// of it gives the same bits, as long as that fuses no multiplication with an addition.
func Plain(seed uint64) bool { return seed%4 != 3 }

// Source returns a file of package objective, with a func Objective(x []float64) float64.
func Source(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), plain: Plain(seed)}
	g.faulty, g.uniformShare = g.chance(0.2), oneOf(g, 0.1, 0.3, 0.7)
	g.scalars = append([]*kind{floatKind, floatKind, intKind, boolKind}, g.someOf(otherScalars, g.IntN(4))...)
	g.composites = g.someOf(composites, g.IntN(6))
	g.WriteString(prelude)
	for range g.IntN(4) {
		g.function()
	}
	g.objective()
	return g.String()
}

const prelude = `package objective

import "math"

type Body struct {
	mass  float64
	count int32
	on    bool
	at    [3]float64
	phase complex128
}

func (b Body) weight(k float64) float64 { return b.mass*k + b.at[1] }

func (b *Body) push(i int, by float64) {
	if b.count++; by > b.mass {
		b.on = !b.on
		return
	}
	b.at[wrap(i, 3)] += by
}

var (
	table  = []float64{0.5, -1.25, 3, 0, 7.5, -2, 1e-3, 2}
	primes = [...]int{2, 3, 5, 7, 11, 13, 17}
)

func mix(h, word uint64) uint64 { return (h<<7 | h>>57) + word ^ word>>29 }

func bits(v float64) uint64 {
	if v != v {
		return 1
	}
	return math.Float64bits(v)
}

func whole(v float64) int {
	if math.Abs(v) < 1e18 {
		return int(v)
	}
	return 3
}

func wrap(i, n int) int { return i & 0xffff % n }

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

`

type generator struct {
	*rand.Rand
	strings.Builder
	plain, faulty       bool
	uniformShare        float64 // of the statements, which read nothing that depends on x
	scalars, composites []*kind // that this program favours
	functions           []function
	names               int
	scope
}

// A scope is what the statement at hand may use.
type scope struct {
	variables []variable
	targets   []target
	results   []*kind // of the function, or nil in Objective
	uniform   bool    // only variables that do not depend on x are to be read
	turns     int     // how often it may run in one call
	depth     int
}

type variable struct {
	name              string
	kind              *kind
	readOnly, uniform bool
}

// A function takes x, and then its parameters. It changes only what those lead to.
type function struct {
	name                string
	parameters, results []*kind
}

func oneOf[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) someOf(kinds []*kind, n int) (some []*kind) {
	for range n {
		some = append(some, oneOf(g, kinds...))
	}
	return some
}

func (g *generator) chance(p float64) bool { return g.Float64() < p }

func (g *generator) line(format string, args ...any) {
	g.WriteString(strings.Repeat("\t", g.depth) + fmt.Sprintf(format, args...) + "\n")
}

func (g *generator) newName(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) anyKind() *kind {
	if len(g.composites) > 0 && g.chance(0.4) {
		return oneOf(g, g.composites...)
	}
	return oneOf(g, g.scalars...)
}

func (g *generator) startFunction(results []*kind, turns int) {
	g.scope = scope{results: results, turns: turns, variables: []variable{
		{name: "x", kind: viewKind, readOnly: true},
		{name: "table", kind: viewKind, readOnly: true, uniform: true},
		{name: "primes", kind: arrayOf(7, intKind), readOnly: true, uniform: true},
	}}
}

func (g *generator) function() {
	f := function{name: g.newName("f"), results: g.someOf(g.scalars, 1+g.IntN(2))}
	g.startFunction(f.results, mostTurns/12)
	parameters, results := []string{"x []float64"}, []string{"h uint64"}
	for range g.IntN(4) {
		if v := (variable{name: g.newName("p"), kind: g.anyKind()}); v.kind != listKind {
			f.parameters, g.variables = append(f.parameters, v.kind), append(g.variables, v)
			parameters = append(parameters, v.name+" "+v.kind.name)
		}
	}
	for _, k := range f.results {
		g.variables = append(g.variables, variable{name: g.newName("r"), kind: k})
		results = append(results, g.variables[len(g.variables)-1].name+" "+k.name)
	}
	g.line("func %s(%s) (%s) {", f.name, strings.Join(parameters, ", "), strings.Join(results, ", "))
	g.depth++
	g.statements(2 + g.IntN(5))
	g.line("return\n}\n")
	g.functions = append(g.functions, f)
}

func (g *generator) objective() {
	g.startFunction(nil, 1)
	g.line("func Objective(x []float64) float64 {")
	g.depth++
	g.line("var h uint64")
	given := len(g.variables)
	for range oneOf(g, 2, 4, 8, 8, 30) { // the most overflow the registers
		g.uniform = g.chance(g.uniformShare)
		g.declare(g.anyKind())
	}
	declared := slices.Clone(g.variables[given:])
	g.statements(oneOf(g, 3, 8, 16, 30))
	for _, v := range declared {
		g.observe(v.name, v.kind)
	}
	g.line("return %s\n}", finalValue)
}

const finalValue = "float64((h ^ h>>32) << 12 >> 12)"
