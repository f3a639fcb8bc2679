package golang

import "math"

// findLifetimes returns, for each site, in how many of its loops its memory is new with every
// turn. In the others, what one turn has made may still be held in the next.
func (t *Translation) findLifetimes() map[*site]int {
	// lasts is the least depth of loops at which any of a region's values may be alive, and
	// held the least at which something may refer to one.
	type depths struct{ lasts, held int }
	of := map[*region]*depths{}
	for _, r := range t.regions {
		if r.merged == nil {
			of[r] = &depths{math.MaxInt, math.MaxInt}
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
		for _, r := range t.regions {
			d := of[r]
			if d == nil {
				continue
			}
			lower(&d.lasts, d.held)
			for _, part := range r.parts {
				lower(&of[part.root()].lasts, d.lasts)
				lower(&d.held, of[part.root()].held)
			}
			if r.target != nil {
				lower(&of[r.target.root()].held, d.lasts)
			}
		}
	}

	lifetimes := map[*site]int{}
	for _, s := range t.sites {
		lifetimes[s] = min(len(s.loops), of[s.region.root()].held)
	}
	for _, r := range t.regions {
		for _, f := range r.functions {
			for _, b := range f.bindings {
				if d := of[r]; d != nil && len(b.site.loops) > d.held {
					panic(t.source.errorAt(f.at, "this function outlives the turn of the loop whose variables it uses: store its parameters instead, and call one function with those"))
				}
			}
		}
	}
	return lifetimes
}
