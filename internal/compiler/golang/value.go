package golang

import "github.com/starling-pso/starling/internal/compiler/ir"

// A value is what an expression gives.
type value struct {
	shape *shape
	word  ir.Value // of a scalar, or where an array's elements start
	parts []value  // for each of the shape's fields

	// region is the one that a slice, a pointer or a function refers to. For an array it
	// holds a copy of the elements, which nothing changes.
	region *region
}

func floatValue(word ir.Value) value { return value{shape: floatShape, word: word} }
func intValue(word ir.Value) value   { return value{shape: intShape, word: word} }
func boolValue(word ir.Value) value  { return value{shape: boolShape, word: word} }

func complexValue(re, im ir.Value) value {
	return value{shape: complexShape, parts: []value{floatValue(re), floatValue(im)}}
}

func pointerValue(to place) value {
	return value{shape: pointerTo(to.region.shape), region: to.region, parts: []value{intValue(to.index)}}
}

// A span is the elements of an array or a slice.
type span struct {
	place
	length, capacity ir.Value
}

func (s span) slice() value {
	return value{shape: sliceOf(s.region.shape), region: s.region, parts: []value{intValue(s.index), intValue(s.length), intValue(s.capacity)}}
}

func (v value) span() span {
	return span{place{v.region, v.parts[0].word}, v.parts[1].word, v.parts[2].word}
}

func (t *translator) zero(s *shape) value {
	v := value{shape: s}
	for _, field := range s.fields {
		v.parts = append(v.parts, t.zero(field))
	}
	switch {
	case s.kind == isScalar:
		v.word = t.Const(s.scalar, 0)
	case s.kind == isArray:
		elements := t.newSpan(s.elem, t.Int(s.length))
		v.region, v.word = elements.region, elements.index
	case s.refers():
		v.region, v.parts[0] = t.newRegion(s.elem), intValue(t.Int(null))
	}
	return v
}

// newSpan returns some new elements, which are zero.
func (t *translator) newSpan(elem *shape, length ir.Value) span {
	s := span{t.first(t.allocate(elem, length)), length, length}
	t.clearSpan(s)
	return s
}

// as gives nil the shape that is wanted.
func (t *translator) as(s *shape, v value) value {
	if v.shape == nilShape {
		return t.zero(s)
	}
	return v
}

func (t *translator) load(p place) value {
	s := p.region.shape
	v := value{shape: s, region: p.region.target}
	for k := range s.fields {
		v.parts = append(v.parts, t.load(t.part(p, k)))
	}
	switch s.kind {
	case isScalar:
		v.word = t.Append(ir.Instr{Op: ir.Load, Type: s.scalar, Args: [3]ir.Value{p.index}, Imm: uint64(p.region.array)})
	case isArray:
		own := t.first(t.allocate(s.elem, t.Int(s.length)))
		t.copyElements(own, t.part(p, 0), t.Int(s.length))
		v.region, v.word = own.region, own.index
	}
	return v
}

func (t *translator) store(p place, v value) {
	s := p.region.shape
	v = t.as(s, v)
	for k, part := range v.parts {
		t.store(t.part(p, k), part)
	}
	switch {
	case s.kind == isScalar:
		t.stores[t.Append(ir.Instr{Op: ir.Store, Args: [3]ir.Value{p.index, v.word}, Imm: uint64(p.region.array)})] = t.at
	case s.kind == isArray:
		t.copyElements(t.part(p, 0), place{v.region, v.word}, t.Int(s.length))
	case s.refers():
		p.region.target.absorb(v.region)
		if len(t.loops) > 0 {
			t.keepers = append(t.keepers, keeper{p.region, t.initialising})
		}
	}
}

// copy is a load and a store that need no room in between.
func (t *translator) copy(to, from place) {
	switch s := to.region.shape; s.kind {
	case isArray:
		t.copyElements(t.part(to, 0), t.part(from, 0), t.Int(s.length))
	case isStruct:
		for k := range s.fields {
			t.copy(t.part(to, k), t.part(from, k))
		}
	default:
		t.store(to, t.load(from))
	}
}

func (t *translator) copyElements(to, from place, n ir.Value) {
	t.each(n, func(i ir.Value) { t.copy(t.step(to, i), t.step(from, i)) })
}

func (t *translator) clear(p place) {
	switch s := p.region.shape; s.kind {
	case isArray:
		t.clearSpan(span{place: t.part(p, 0), length: t.Int(s.length)})
	case isStruct:
		for k := range s.fields {
			t.clear(t.part(p, k))
		}
	default:
		t.store(p, t.zero(s))
	}
}

func (t *translator) clearSpan(s span) {
	t.each(s.length, func(i ir.Value) { t.clear(t.step(s.place, i)) })
}

// each runs a body for the Ints below n.
func (t *translator) each(n ir.Value, body func(i ir.Value)) {
	if t.Is(n, 1) {
		body(t.Int(0))
		return
	}
	t.Count(t.Int(0), n, nil, func(i ir.Value, _ []ir.Value) []ir.Value {
		body(i)
		return nil
	})
}

// when runs a body if a condition holds.
func (t *translator) when(condition ir.Value, body func()) {
	t.within(func(block ir.Value) {
		t.Break(block, t.Do(ir.Not, condition))
		body()
	})
}

// within runs a body in a Block, which it may leave early.
func (t *translator) within(body func(block ir.Value)) {
	defer t.deeper()()
	block := t.Block()
	body(block)
	t.Break(block, t.Bool(true))
	t.End()
}
