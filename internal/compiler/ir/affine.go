package ir

// A degree says how a value depends on some inputs.
type degree uint8

const (
	constant degree = iota
	affine
	curved
)

// IsAffine reports whether the results from some row on are sure to be affine in those
// elements of an array that are marked. It may miss a program that is.
func (p *Program) IsAffine(array int, marked []bool, results, firstRow int) bool {
	values, arrays := make([]degree, len(p.Code)), make([]degree, len(p.Arrays))
	changed, holds := true, true
	raise := func(d *degree, to degree) {
		if to > *d {
			*d, changed = to, true
		}
	}
	feed := func(edge, scope Value) {
		first, _ := p.Phis(scope)
		for i, v := range p.Edges[edge] {
			raise(&values[int(first)+i], values[v])
		}
	}
	for changed && holds {
		changed = false
		for v := range Value(len(p.Code)) {
			in := &p.Code[v]
			x, y, z := values[in.Args[0]], values[in.Args[1]], values[in.Args[2]]
			index, known := p.Constant(in.Args[0])
			switch {
			case in.Op == Loop:
				feed(v, v)
			case in.Op == Break || in.Op == End:
				holds = holds && x == constant
				feed(v, in.Partner())
			case (in.Op == Load || in.Op == Store) && x != constant:
				holds = false
			case in.Op == Load && int(in.Imm) == array && (!known || index >= uint64(len(marked)) || marked[index]):
				raise(&values[v], affine)
			case in.Op == Load:
				raise(&values[v], arrays[in.Imm])
			case in.Op == Store && (int(in.Imm) != results || !known || index >= uint64(firstRow)):
				raise(&arrays[in.Imm], y)
			case in.Op.Pure():
				raise(&values[v], degreeOf(in.Op, x, y, z))
			}
		}
	}
	return holds && arrays[results] <= affine
}

func degreeOf(op Op, x, y, z degree) degree {
	switch {
	case op == Add || op == Sub || op == Neg:
		return max(x, y)
	case op == Mul || op == FMA:
		return max(min(x+y, curved), z)
	case op == Div && y == constant:
		return x
	case (op == Select || op == OnlyIf || op == Unless) && x == constant:
		return max(y, z)
	case max(x, y, z) == constant:
		return constant
	}
	return curved
}
