package golang

import (
	"go/token"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A filling copies a draft, and fills in its holes.
type filling struct {
	*layout
	*ir.Builder
	arrays  map[*region]int
	mixed   map[*region]mixture
	cursors map[*site]int // for each that accrues, an array of the two Ints below
	inTurn  map[*userLoop][]*site
	views   []ir.View
}

const usedSoFar, latestStart = 0, 1

func (l *layout) newFilling(arrays []ir.Array) *filling {
	return &filling{
		layout: l, Builder: ir.NewBuilder(arrays), arrays: map[*region]int{}, mixed: map[*region]mixture{},
		cursors: map[*site]int{}, inTurn: map[*userLoop][]*site{},
	}
}

func (f *filling) newArray(a ir.Array) int {
	a.Len = max(a.Len, 1)
	f.Arrays = append(f.Arrays, a)
	return len(f.Arrays) - 1
}

// newTable keeps just one of some words that are all alike, as the lengths of rows often are.
func (f *filling) newTable(t ir.Type, words []uint64) int {
	a := ir.Array{Kind: ir.Table, Type: t, Len: len(words), Data: words}
	if !slices.ContainsFunc(words, func(word uint64) bool { return word != words[0] }) {
		a.Data = words[:1]
	}
	return f.newArray(a)
}

// newLocal gives a region an array. The IR forgets what that holds outside its uses, so one
// that accrues is used from the start.
func (f *filling) newLocal(r *region, size int) {
	f.arrays[r] = f.newArray(ir.Array{Type: r.shape.scalar, Len: size})
	if f.extents[r].accrues {
		f.Store(f.arrays[r], f.Int(0), f.Const(r.shape.scalar, 0))
	}
}

// A mixture is the tables of a region that has both the package's values and local ones,
// because one slice or pointer may lead to either.
type mixture struct {
	values int // the package's
	slots  int // where each index is in the region's Local array, or null if it is the package's
}

func (f *filling) mix(r *region) {
	slots, next := make([]uint64, f.extents[r].size), uint64(0)
	for _, s := range f.extents[r].globals {
		for i := s.start; i < s.end; i++ {
			slots[i] = math.MaxUint64
		}
	}
	for i := range slots {
		if slots[i] == 0 {
			slots[i], next = next, next+1
		}
	}
	f.mixed[r] = mixture{f.newTable(r.shape.scalar, f.tables[r]), f.newTable(ir.Int, slots)}
}

// copyIn fills a site from a supplied array.
func (f *filling) copyIn(s *site, array int) {
	f.Count(f.Int(0), f.Int(s.room), nil, func(i ir.Value, _ []ir.Value) []ir.Value {
		f.storeTo(s.region.root(), f.Do(ir.Add, i, f.Int(f.starts[s])), f.Load(array, i), s.at)
		return nil
	})
}

func (f *filling) loadFrom(r *region, index ir.Value) ir.Value {
	m, mixed := f.mixed[r]
	if !mixed {
		return f.Load(f.arrays[r], index)
	}
	slot, loaded := f.Load(m.slots, index), f.Block()
	local := f.Block()
	f.Break(local, f.Do(ir.NotEqual, slot, f.Int(null)))
	f.Break(loaded, f.Bool(true), f.Load(m.values, index))
	f.End()
	f.Break(loaded, f.Bool(true), f.Load(f.arrays[r], slot))
	f.End()
	return f.Phi(r.shape.scalar)
}

func (f *filling) storeTo(r *region, index, value ir.Value, at token.Pos) {
	if m, mixed := f.mixed[r]; mixed {
		index = f.Load(m.slots, index)
		f.require(f.Do(ir.NotEqual, index, f.Int(null)), fault{at: at, message: readOnly}, index)
	}
	f.Store(f.arrays[r], index, value)
}

// fill copies the draft of the initialisation, which is global, or that of the evaluation.
func (f *filling) fill(d draft, global bool) {
	for _, s := range f.sites {
		if s.global == global && f.accrues(s) {
			var loop *userLoop // nil stands for the whole program
			if depth := f.lifetimes[s]; depth > 0 {
				loop = s.loops[depth-1]
			}
			f.cursors[s], f.inTurn[loop] = f.newArray(ir.Array{Type: ir.Int, Len: 2}), append(f.inTurn[loop], s)
		}
	}
	f.plug(hole{kind: turnStart}, 0)
	v := ir.Value(-1)
	f.Copy(d.Program, func(in *ir.Instr) (ir.Value, bool) {
		switch v++; {
		case in.Op == ir.Hole:
			return f.plug(f.holes[in.Imm], in.Args[0]), true
		case in.Op == ir.Load && in.Imm >= supplied:
			return f.loadFrom(f.leaves[in.Imm].root(), in.Args[0]), true
		case in.Op == ir.Store && in.Imm >= supplied:
			f.storeTo(f.leaves[in.Imm].root(), in.Args[0], in.Args[1], d.stores[v])
			return 0, true
		}
		return 0, false
	})
}

func (f *filling) plug(h hole, argument ir.Value) ir.Value {
	cursor, accrues := f.cursors[h.site]
	switch {
	case h.kind == view:
		if _, mixed := f.mixed[h.region.root()]; mixed {
			panic("golang: a slice for an inlined program leads to both a table and a local")
		}
		f.views = append(f.views, ir.View{Array: f.arrays[h.region.root()], Start: argument})
		return 0
	case h.kind == splice:
		f.Splice(h.callee, InlinedFaults, f.views...)
		f.views = nil
		return 0
	case h.kind == partStart:
		return f.Int(f.extentOf(h.region).partStarts[h.part])
	case h.kind == siteStart && accrues:
		return f.Do(ir.Add, f.Load(cursor, f.Int(latestStart)), f.Int(f.starts[h.site]))
	case h.kind == siteStart:
		return f.Int(f.starts[h.site])
	case h.kind == turnStart:
		for _, s := range f.inTurn[h.loop] {
			f.Store(f.cursors[s], f.Int(usedSoFar), f.Int(0))
		}
		return 0
	}

	used := f.Int(0)
	if accrues {
		used = f.Load(cursor, f.Int(usedSoFar))
	}
	end := f.Do(ir.Add, used, argument)
	f.require(f.Do(ir.Below, end, f.Int(h.site.room+1)), fault{h.site.at, "there is no room for %d elements", 1, h.site}, end)
	if accrues {
		f.Store(cursor, f.Int(latestStart), used)
		f.Store(cursor, f.Int(usedSoFar), end)
	}
	return 0
}

func (f *filling) require(condition ir.Value, meaning fault, number ir.Value) {
	if !f.Is(condition, 1) {
		f.faults = append(f.faults, meaning)
		f.Check(condition, len(f.faults)-1, number, number)
	}
}
