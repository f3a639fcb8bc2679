package golang

import (
	"go/token"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A layout gives each site, and each part of a region, its indices.
type layout struct {
	*Translation
	lifetimes map[*site]int
	starts    map[*site]int
	extents   map[*region]*extent // of the regions that were not merged into others
	tables    map[*region][]uint64
	faults    []fault
}

// An extent is all the values of a region.
type extent struct {
	size       int
	globals    []stretch // the indices that belong to the package's initialisation
	accrues    bool      // some of it is kept from one turn of a loop to the next
	partStarts []int
	wholes     int       // that have yet to add their parts to it
	largest    token.Pos // the site that has added most
	added      int       // by that
}

type stretch struct{ start, end int }

func (e *extent) add(n int, at token.Pos) (start int) {
	if start = e.size; n >= e.added {
		e.largest, e.added = at, n
	}
	e.size = min(e.size+n, maxTableWords+1)
	return start
}

func (e *extent) globalSize() (size int) {
	for _, s := range e.globals {
		size += s.end - s.start
	}
	return size
}

func (t *Translation) newLayout() *layout {
	l := &layout{
		Translation: t, lifetimes: t.findLifetimes(), starts: map[*site]int{}, extents: map[*region]*extent{},
		tables: map[*region][]uint64{}, faults: slices.Clip(t.faults),
	}
	var roots []*region
	for _, r := range t.regions {
		if r.merged == nil {
			l.extents[r], roots = &extent{}, append(roots, r)
		}
	}
	for _, r := range roots {
		for _, part := range r.parts {
			l.extentOf(part).wholes++
		}
	}
	for _, s := range t.sites {
		e := l.extentOf(s.region)
		if l.starts[s], e.accrues = e.add(s.room, s.at), e.accrues || l.accrues(s); s.global {
			e.globals = append(e.globals, stretch{l.starts[s], e.size})
		}
	}
	for _, r := range slices.DeleteFunc(roots, func(r *region) bool { return l.extents[r].wholes > 0 }) {
		l.placeParts(r)
	}
	return l
}

func (l *layout) extentOf(r *region) *extent { return l.extents[r.root()] }

// accrues reports whether a site needs new memory in each turn of some loop.
func (l *layout) accrues(s *site) bool { return l.lifetimes[s] < len(s.loops) }

// placeParts takes a region whose own size is settled.
func (l *layout) placeParts(r *region) {
	whole, stride := l.extents[r], r.stride()
	for _, part := range r.parts {
		e := l.extentOf(part)
		start := e.add(whole.size*stride, whole.largest)
		whole.partStarts, e.accrues = append(whole.partStarts, start), e.accrues || whole.accrues
		for _, s := range whole.globals {
			e.globals = append(e.globals, stretch{start + s.start*stride, start + s.end*stride})
		}
		if e.wholes--; e.wholes == 0 {
			l.placeParts(part.root())
		}
	}
}

// A filling copies a draft, and fills in its holes.
type filling struct {
	*layout
	*ir.Builder
	arrays  map[*region]int
	cursors map[*site]int // for each that accrues, an array of the two Ints below
	inTurn  map[*userLoop][]*site
	views   []ir.View
}

const usedSoFar, latestStart = 0, 1

// uses returns the regions that a draft touches, in order, and where it first stores to each.
func (l *layout) uses(d draft) (regions []*region, stores map[*region]token.Pos) {
	seen, stores := map[*region]bool{}, map[*region]token.Pos{}
	for v, in := range d.Code {
		if (in.Op == ir.Load || in.Op == ir.Store) && in.Imm >= supplied {
			r := l.leaves[in.Imm].root()
			if !seen[r] {
				seen[r], regions = true, append(regions, r)
			}
			if in.Op == ir.Store && stores[r] == token.NoPos {
				stores[r] = d.stores[ir.Value(v)]
			}
		}
	}
	return regions, stores
}

func (l *layout) newFilling(arrays []ir.Array) *filling {
	return &filling{layout: l, Builder: ir.NewBuilder(arrays), arrays: map[*region]int{}, cursors: map[*site]int{}, inTurn: map[*userLoop][]*site{}}
}

func (f *filling) newArray(a ir.Array) int {
	a.Len = max(a.Len, 1)
	f.Arrays = append(f.Arrays, a)
	return len(f.Arrays) - 1
}

// newLocal gives a region an array. The IR forgets what that holds outside its uses, so one
// that accrues is used from the start.
func (f *filling) newLocal(r *region) {
	f.arrays[r] = f.newArray(ir.Array{Type: r.shape.scalar, Len: f.extents[r].size})
	if f.extents[r].accrues {
		f.Store(f.arrays[r], f.Int(0), f.Const(r.shape.scalar, 0))
	}
}

// fill copies a draft. beforeStore may add a Check.
func (f *filling) fill(d draft, global bool, beforeStore func(r *region, index ir.Value, at token.Pos)) {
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
		if v++; in.Op == ir.Hole {
			return f.plug(f.holes[in.Imm], in.Args[0]), true
		}
		if (in.Op == ir.Load || in.Op == ir.Store) && in.Imm >= supplied {
			r := f.leaves[in.Imm].root()
			if in.Imm = uint64(f.arrays[r]); in.Op == ir.Store {
				beforeStore(r, in.Args[0], d.stores[v])
			}
		}
		return 0, false
	})
}

func (f *filling) plug(h hole, argument ir.Value) ir.Value {
	cursor, accrues := f.cursors[h.site]
	switch {
	case h.kind == view:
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
