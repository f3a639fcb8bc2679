package ir

// An Extent is the stretch of code from an array's first use to its last. It is zero for an
// array that is not used.
type Extent struct{ First, Last Value }

// Within reports whether all the uses lie inside a Block or a Loop.
func (e Extent) Within(p *Program, scope Value) bool {
	return e.First > scope && e.Last < p.Code[scope].Partner()
}

// Extents returns the extent of each array.
func (p *Program) Extents() []Extent {
	extents := make([]Extent, len(p.Arrays))
	for v := range Value(len(p.Code)) {
		if in := &p.Code[v]; in.Op == Load || in.Op == Store {
			e := &extents[in.Imm]
			if e.Last = v; e.First == 0 {
				e.First = v
			}
		}
	}
	return extents
}

// LocalWords returns how many elements the Local arrays that are used have together.
func (p *Program) LocalWords() (words int) {
	for i, extent := range p.Extents() {
		if extent.First != 0 && p.Arrays[i].Kind == Local {
			words += p.Arrays[i].Len
		}
	}
	return words
}
