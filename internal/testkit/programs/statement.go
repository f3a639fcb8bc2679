package programs

import (
	"fmt"
	"slices"
	"strings"
)

const (
	mostTurns = 400 // of a statement in one evaluation, roughly
	deepest   = 6
)

// A target is a loop or a switch that the statement at hand is in.
type target struct {
	label  string
	isLoop bool
}

// statements writes some in a scope of their own. Nested ones count towards the size.
func (g *generator) statements(size int) {
	outer := g.scope
	for size > 0 {
		g.uniform = g.chance(g.uniformShare)
		inner := 0
		if size > 1 && g.depth < deepest && g.chance(0.5) {
			inner = 1 + g.IntN(size-1)
			oneOf(g, g.choice, g.choice, g.loop, g.loop, g.loop, g.cases, g.closure)(inner)
		} else {
			oneOf(g, g.assign, g.assign, g.assign, g.assign, g.swap, g.declareAny, g.declareAny, g.call, g.change, g.change, g.leave, g.leave)()
		}
		size -= 1 + inner
	}
	for _, v := range g.variables[len(outer.variables):] {
		if g.chance(0.7) {
			g.observe(v.name, v.kind)
		}
	}
	g.scope = outer
}

func (g *generator) body(size int) {
	g.depth++
	g.statements(size)
	g.depth--
}

// observe mixes a value into the hash.
func (g *generator) observe(text string, k *kind) {
	switch k.class {
	case isFloat:
		g.line("h = mix(h, bits(%s))", text)
	case isInteger:
		g.line("h = mix(h, uint64(%s))", text)
	case isBool:
		g.line("h = mix(h, pick[uint64](%s, 1, 2))", text)
	case isComplex:
		g.line("h = mix(mix(h, bits(real(%[1]s))), bits(imag(%[1]s)))", text)
	case isPointer:
		g.observe("(*"+text+")", k.elem)
	case isBody:
		for _, field := range bodyFields {
			g.observe(text+"."+field.name, field.kind)
		}
	default:
		g.line("for _, e := range %s {", text)
		g.depth++
		g.observe("e", k.elem)
		g.depth--
		g.line("}")
	}
}

func (g *generator) declareAny() { g.declare(g.anyKind()) }

func (g *generator) declare(k *kind) {
	v := variable{name: g.newName("v"), kind: k, uniform: g.uniform}
	if k == listKind {
		v.name = g.newName(listPrefix)
	}
	if k.class < isPointer && g.chance(0.15) {
		g.line("var %[1]s %[2]s; _ = %[1]s", v.name, k.name)
	} else {
		g.line("%[1]s := %[2]s; _ = %[1]s", v.name, g.expression(k, 2))
	}
	g.variables = append(slices.Clip(g.variables), v)
}

func (g *generator) assign() {
	k := g.anyKind()
	to := g.place(k, true, 2)
	switch {
	case to == "":
		g.declare(k)
	case k.class == isInteger && g.chance(0.2):
		g.line("%s%s", to, oneOf(g, "++", "--"))
	case k.class <= isComplex && k != boolKind:
		g.line("%s %s %s", to, oneOf(g, "=", "+=", "+=", "-=", "*="), g.expression(k, 2))
	default:
		g.line("%s = %s", to, g.expression(k, 2))
	}
}

func (g *generator) swap() {
	k := g.anyKind()
	if a, b := g.place(k, true, 1), g.place(k, true, 1); a != "" {
		g.line("%[1]s, %[2]s = %[2]s, %[1]s", a, b)
	}
}

// change writes a statement that changes what a variable leads to.
func (g *generator) change() {
	list, slice, body := g.place(listKind, true, 1), g.place(sliceKind, true, 1), g.place(bodyKind, true, 1)
	switch {
	case list != "" && g.chance(0.7):
		more := oneOf(g, "F", "F, F", "x[:wrap(I, 4)]...")
		g.line("%[1]s = append(%[1]s%[2]s, %[3]s)", list, oneOf(g, "", "", "", "[:1]"), g.expand(more, nil, 2))
	case g.chance(0.03):
		g.line("%s", g.expand("x[wrap(I, 6)] = F", nil, 1))
	case slice != "" && g.chance(0.1):
		g.line("clear(%s)", slice)
	case slice != "" && g.chance(0.6):
		g.line("copy(%s, %s)", slice, g.expression(oneOf(g, sliceKind, viewKind), 1))
	case body != "" && g.chance(0.3):
		g.observe(body+g.expand(".weight(F)", nil, 2), floatKind)
	case body != "":
		g.line("%s.push(%s)", body, g.list(1, intKind, floatKind))
	default:
		k := oneOf(g, g.scalars...)
		g.observe(g.expression(k, 3), k)
	}
}

func (g *generator) call() {
	if len(g.functions) == 0 || g.turns > mostTurns/12 {
		g.assign()
		return
	}
	f, hash := oneOf(g, g.functions...), g.newName("h")
	arguments, names := g.list(1, f.parameters...), []string{hash}
	for _, k := range f.results {
		names = append(names, g.newName("v"))
		g.variables = append(slices.Clip(g.variables), variable{name: names[len(names)-1], kind: k})
	}
	g.line("%s := %s(x, %s)", strings.Join(names, ", "), f.name, arguments)
	g.line("h%s = mix(h, %s), %s", strings.Repeat(", _", len(f.results)), hash, strings.Join(names[1:], ", "))
}

// leave writes a break, a continue or a return that some lanes take.
func (g *generator) leave() {
	g.line("if %s {", g.expression(boolKind, 1))
	if g.chance(0.3) {
		g.body(1)
	}
	switch {
	case len(g.targets) > 0 && g.chance(0.85):
		t, word := oneOf(g, g.targets...), "break"
		if t.isLoop && g.chance(0.5) {
			word = "continue"
		}
		g.line("\t%s %s", word, oneOf(g, t.label, t.label, ""))
	case g.faulty && g.chance(0.1):
		g.line("\tpanic(\"no\")")
	case g.depth == 1 && g.chance(0.7): // or most lanes would miss most of the program
		g.line("\th++")
	case g.results == nil:
		g.line("\treturn %s", finalValue)
	default:
		g.line("\treturn h + 1, %s", g.list(1, g.results...))
	}
	g.line("}")
}

func (g *generator) choice(size int) {
	g.line("if %s {", g.expression(boolKind, 2))
	for rest := g.IntN(size); rest > 0 && g.chance(0.7); size, rest = rest, g.IntN(rest) {
		g.body(size - rest)
		if g.chance(0.5) {
			g.line("} else {")
			size = rest
			break
		}
		g.line("} else if %s {", g.expression(boolKind, 1))
	}
	g.body(size)
	g.line("}")
}

// enter starts a loop or a switch, with a label.
func (g *generator) enter(isLoop bool, head string) (label string) {
	label = g.newName("L")
	g.targets = append(slices.Clip(g.targets), target{label, isLoop})
	g.line("%s: %s {", label, head)
	return label
}

// useLabel writes what never runs, since Go wants each label used.
func (g *generator) useLabel(label string) { g.line("\tif false { break %s }", label) }

func (g *generator) cases(size int) {
	outer, tagged, clauses := g.scope, g.chance(0.6), 1+g.IntN(4)
	head := "switch"
	if tagged {
		head = g.expand("switch I & 7", nil, 2)
	}
	label, fallback := g.enter(false, head), g.IntN(2*clauses)
	for i := range clauses {
		switch {
		case i == fallback:
			g.line("default:")
		case tagged:
			g.line("case %d, %d:", i, i+4)
		default:
			g.line("case %s:", g.expression(boolKind, 1))
		}
		g.useLabel(label)
		g.body(max(size/clauses, 1))
		if i < clauses-1 && g.chance(0.3) {
			g.line("\tfallthrough")
		}
	}
	g.line("}")
	g.scope = outer
}

func (g *generator) loop(size int) {
	turns := oneOf(g, 2, 3, 5, 7, 19)
	if g.turns*turns > mostTurns {
		g.choice(size)
		return
	}
	outer, i := g.scope, g.newName("i")
	counters := []variable{{name: i, kind: intKind, readOnly: true, uniform: true}}
	bound := oneOf(g, fmt.Sprint(turns), fmt.Sprintf("wrap(%s, %d)", g.expression(intKind, 1), turns+1))
	head := fmt.Sprintf(oneOf(g, "for %[1]s := range %[2]s", "for %[1]s := 0; %[1]s < %[2]s; %[1]s++", "for %[1]s := %[2]s; %[1]s > 0; %[1]s -= 2"), i, bound)
	switch k := oneOf(g, tripleKind, viewKind, sliceKind); {
	case g.chance(0.2):
		head = fmt.Sprintf("for %[1]s := 0; %[1]s < %[2]d && %[3]s; %[1]s++", i, turns, g.expression(boolKind, 1))
	case g.chance(0.2) && turns >= 5:
		counters = append(counters, variable{name: g.newName("e"), kind: floatKind})
		head = fmt.Sprintf("for %s, %s := range %s", i, counters[1].name, g.expression(k, 1))
	}
	g.useLabel(g.enter(true, head))
	for _, v := range counters {
		g.line("\t_ = %s", v.name)
	}
	g.variables, g.turns = slices.Concat(g.variables, counters), g.turns*turns
	g.body(size)
	g.line("}")
	g.scope = outer
}

// closure writes a function value, which may differ between lanes, and calls it twice.
func (g *generator) closure(size int) {
	name, k := g.newName("g"), oneOf(g, g.scalars...)
	literal := func(head string, size int) {
		outer, parameter := g.scope, variable{name: g.newName("p"), kind: k}
		g.variables, g.targets, g.results, g.turns = append(slices.Clip(g.variables), parameter), nil, []*kind{k}, 2*g.turns
		g.line("%s func(%s %s) (uint64, %[3]s) {", head, parameter.name, k.name)
		g.body(size)
		g.line("\treturn 0, %s", g.expression(k, 2))
		g.scope = outer
		g.line("}")
	}
	literal(name+" :=", size)
	if g.chance(0.3) {
		g.line("if %s {", g.expression(boolKind, 1))
		literal(name+" =", 1)
		g.line("}")
	}
	for range 2 {
		result := g.newName("v")
		g.line("_, %s := %s(%s)", result, name, g.expression(k, 1))
		g.observe(result, k)
	}
}
