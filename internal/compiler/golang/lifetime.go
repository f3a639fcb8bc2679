package golang

import "math"

// A keeper is memory in which a loop stores a slice, a pointer or a function. Only through a
// keeper can what one turn makes be held in the next.
type keeper struct {
	region *region
	global bool // the loop belongs to the package's initialisation
}

// findLifetimes returns, for each site, in how many of its loops its memory is new with every
// turn. In the others, what one turn has made may still be held in the next.
func (t *Translation) findLifetimes() map[*site]int {
	held := map[bool]map[*region]*depths{true: t.findDepths(true), false: t.findDepths(false)}
	lifetimes := map[*site]int{}
	for _, s := range t.sites {
		lifetimes[s] = min(len(s.loops), held[s.global][s.region.root()].held)
	}
	for _, r := range t.regions {
		for _, f := range r.functions {
			for _, b := range f.bindings {
				if len(b.site.loops) > held[b.site.global][r.root()].held {
					panic(t.source.errorAt(f.at, "this function outlives the turn of the loop whose variables it uses: store its parameters instead, and call one function with those"))
				}
			}
		}
	}
	return lifetimes
}

// The depths of a region are counted in loops.
type depths struct {
	lasts int // the least at which any of its values may be alive
	held  int // the least at which a keeper may refer to one
}

// findDepths considers the loops of the initialisation, or else those of the evaluation.
func (t *Translation) findDepths(global bool) map[*region]*depths {
	of := map[*region]*depths{}
	var roots []*region
	for _, r := range t.regions {
		if r.merged == nil {
			of[r], roots = &depths{math.MaxInt, math.MaxInt}, append(roots, r)
		}
	}
	changed := true
	lower := func(depth *int, to int) {
		if to < *depth {
			*depth, changed = to, true
		}
	}
	for _, s := range t.sites {
		lower(&of[s.region.root()].lasts, len(s.loops))
	}
	for changed {
		changed = false
		for _, r := range roots {
			d := of[r]
			lower(&d.lasts, d.held)
			for _, part := range r.parts {
				lower(&of[part.root()].lasts, d.lasts)
				lower(&d.held, of[part.root()].held)
			}
		}
		for _, k := range t.keepers {
			if k.global == global {
				lower(&of[k.region.target.root()].held, of[k.region.root()].lasts)
			}
		}
	}
	return of
}
