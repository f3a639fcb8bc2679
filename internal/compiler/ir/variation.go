package ir

// Variation says what may differ between the lanes that run a program together. All else is
// uniform, and is worked out once for all of them.
//
// Lanes part at a divergent Break: those that take it wait at the End of its Block, while
// the others go on. The lanes that are running have always come the same way round every Loop.
type Variation struct {
	// Varies marks the values that differ. It also marks each Break that is divergent, each
	// Block at which lanes may wait, and each Store that must spare the waiting lanes.
	Varies []bool

	// Arrays marks the arrays whose contents differ.
	Arrays []bool

	program *Program
	extents []Extent
	changed bool
}

// Variation finds what varies, given that Inputs and Outputs do.
func (p *Program) Variation() *Variation {
	a := &Variation{Varies: make([]bool, len(p.Code)), Arrays: make([]bool, len(p.Arrays)), program: p, extents: p.Extents()}
	for i, array := range p.Arrays {
		a.Arrays[i] = array.Kind == Input || array.Kind == Output
	}
	for a.changed = true; a.changed; {
		a.changed = false
		a.sweep()
	}
	return a
}

func (a *Variation) sweep() {
	var blocks []Value // that are open
	for v := range Value(len(a.program.Code)) {
		in, varies := &a.program.Code[v], false
		for _, operand := range in.Operands() {
			varies = varies || a.Varies[operand]
		}
		switch in.Op {
		case Block:
			blocks = append(blocks, v)
		case Loop:
			a.feed(v, v, false)
		case End:
			if a.program.Code[in.Partner()].Op == Block {
				blocks = blocks[:len(blocks)-1]
			} else {
				a.feed(v, in.Partner(), false)
			}
		case Break:
			divergent := varies || a.innermostDivergent(blocks) >= in.Partner()
			a.mark(&a.Varies[v], divergent)
			a.mark(&a.Varies[in.Partner()], divergent)
			a.feed(v, in.Partner(), divergent)
		case Store:
			block := a.innermostDivergent(blocks)
			forgotten := a.program.Arrays[in.Imm].Kind == Local && a.extents[in.Imm].Within(a.program, block)
			a.mark(&a.Varies[v], block != 0 && !forgotten)
			a.mark(&a.Arrays[in.Imm], varies || a.Varies[v])
		case Load:
			a.mark(&a.Varies[v], varies || a.Arrays[in.Imm])
		default:
			a.Varies[v] = a.Varies[v] || varies // all its uses are still to come
		}
	}
}

func (a *Variation) innermostDivergent(blocks []Value) Value {
	for i := len(blocks) - 1; i >= 0; i-- {
		if a.Varies[blocks[i]] {
			return blocks[i]
		}
	}
	return 0
}

// feed passes on what varies along an edge, to the Phis of a Block or a Loop.
func (a *Variation) feed(edge, scope Value, divergent bool) {
	if values := a.program.Edges[edge]; len(values) > 0 {
		first, _ := a.program.Phis(scope)
		for i, v := range values {
			a.mark(&a.Varies[int(first)+i], divergent || a.Varies[v])
		}
	}
}

func (a *Variation) mark(flag *bool, holds bool) {
	if holds && !*flag {
		*flag, a.changed = true, true
	}
}
