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
	partStarts []int     // where its values' parts start, in the region of each part
	wholes     int       // how many regions that it is a part of have yet to add to its size
	largest    token.Pos // the site that has added most to its size
	added      int       // how much that was
}

type stretch struct{ start, end int }

func (e *extent) add(n int, at token.Pos) (start int) {
	if start = e.size; n >= e.added {
		e.largest, e.added = at, n
	}
	e.size = min(e.size+n, maxTableWords+1)
	return start
}

func (e *extent) localSize() int {
	size := e.size
	for _, s := range e.globals {
		size -= s.end - s.start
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
		start := e.add(int(min(int64(whole.size)*int64(stride), maxTableWords+1)), whole.largest)
		whole.partStarts, e.accrues = append(whole.partStarts, start), e.accrues || whole.accrues
		for _, s := range whole.globals {
			e.globals = append(e.globals, stretch{start + s.start*stride, start + s.end*stride})
		}
		if e.wholes--; e.wholes == 0 {
			l.placeParts(part.root())
		}
	}
}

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
