package golang

import (
	"go/token"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A region is memory for values of one shape, which are told apart by an index. A region of
// scalars is an array of the IR, and any other has a region for each of its parts.
//
// Each variable, make and literal is a site, and starts with a region of its own. When one
// pointer or slice may lead to either of two regions, those are merged, as in Steensgaard's
// analysis. A pointer is thus just an index, which may differ between lanes as any Int may.
// Regions that never meet stay apart, and so stay small enough to become values.
type region struct {
	shape     *shape
	merged    *region     // into which this one has gone, or nil
	parts     []*region   // for each field, or for the elements of an array
	target    *region     // to which its slices, pointers or functions refer
	functions []*function // that a function value may be, if this is the target of one
	array     int         // the number that stands for it in a draft, if it holds scalars
}

func (t *translator) newRegion(s *shape) *region {
	t.spend()
	r := &region{shape: s}
	t.regions = append(t.regions, r)
	for _, field := range s.fields {
		r.parts = append(r.parts, t.newRegion(field))
	}
	switch {
	case s.kind == isScalar:
		r.array = len(t.leaves)
		t.leaves = append(t.leaves, r)
	case s.kind == isArray:
		r.parts = []*region{t.newRegion(s.elem)}
	case s.refers():
		r.target = t.newRegion(s.elem)
	}
	return r
}

// root returns the region that this one is now a part of.
func (r *region) root() *region {
	if r.merged == nil {
		return r
	}
	r.merged = r.merged.root()
	return r.merged
}

// stride returns how many values of a part each value has.
func (r *region) stride() int {
	if r.shape.kind == isArray {
		return r.shape.length
	}
	return 1
}

func (r *region) absorb(other *region) {
	if r, other = r.root(), other.root(); r == other {
		return
	}
	other.merged, r.functions = r, append(r.functions, other.functions...)
	for i, part := range r.parts {
		part.absorb(other.parts[i])
	}
	if r.target != nil {
		r.target.absorb(other.target)
	}
}

// A site is a place in the code that brings memory into being.
type site struct {
	region   *region
	room     int         // how many values it has memory for; this grows if a run finds it too few
	loops    []*userLoop // that it stands in, outermost first
	at       token.Pos
	global   bool     // it belongs to the package's initialisation
	contents []uint64 // of data
}

// A userLoop is a for statement.
type userLoop struct{ at token.Pos }

// A hole is a number, or an action, that depends on how the regions end up.
type hole struct {
	kind   holeKind
	site   *site
	region *region
	part   int
	loop   *userLoop
	callee *ir.Program
}

type holeKind uint8

const (
	allocation holeKind = iota // of as many values at a site as the argument says
	siteStart                  // the index of a site's latest allocation
	partStart                  // the index, in a part's region, of what belongs to a region's value 0
	turnStart                  // of a loop
	view                       // of a region, from the index in the argument on, for the next splice
	splice                     // of a callee
)

func (t *translator) hole(h hole, argument ir.Value) ir.Value {
	t.spend()
	t.holes = append(t.holes, h)
	return t.Append(ir.Instr{Op: ir.Hole, Type: ir.Int, Args: [3]ir.Value{argument}, Imm: uint64(len(t.holes) - 1)})
}

// allocate returns new memory for some values, which is not cleared.
func (t *translator) allocate(s *shape, count ir.Value) *site {
	const firstGuess = 16
	room, known := t.Constant(count)
	if !known {
		room = firstGuess
	}
	made := &site{region: t.newRegion(s), room: int(min(room, maxTableWords+1)), loops: t.loops, at: t.at, global: t.initialising}
	t.sites = append(t.sites, made)
	t.hole(hole{kind: allocation, site: made}, count)
	return made
}

// A place is one value's memory.
type place struct {
	region *region
	index  ir.Value
}

// first returns the place of the first value that a site has last allocated.
func (t *translator) first(s *site) place {
	return place{s.region, t.hole(hole{kind: siteStart, site: s}, 0)}
}

// part returns the place of a field, or of an array's first element.
func (t *translator) part(p place, k int) place {
	start := t.hole(hole{kind: partStart, region: p.region, part: k}, 0)
	return place{p.region.parts[k], t.Do(ir.Add, start, t.Do(ir.Mul, p.index, t.Int(p.region.stride())))}
}

// step returns the place that lies some values further on.
func (t *translator) step(p place, by ir.Value) place {
	return place{p.region, t.Do(ir.Add, p.index, by)}
}
