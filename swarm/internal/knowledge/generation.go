package knowledge

// A generation keeps each record in a table of cells, or if the bucket for its cell is
// full, in a tree. A lookup that meets no full bucket can thus leave the tree alone.
type generation struct {
	table   table
	tree    tree
	records int
}

func (g *generation) empty(s *stock) {
	g.table.empty(s)
	g.tree.empty(s)
	g.records = 0
}

// each yields the records in order, by way of point, and reports whether it reached the end.
func (g *generation) each(point []float64, yield func(point []float64, value float64) bool) bool {
	type place struct {
		page   *page
		slot   int32
		inTree bool
	}
	places := make([]place, g.records)
	list := func(p *page, inTree bool) {
		for slot, serial := range p.serials[:p.n] {
			places[serial] = place{p, int32(slot), inTree}
		}
	}
	for _, p := range g.table.pages {
		list(p, false)
	}
	for _, n := range g.tree.nodes {
		if n.leaf != nil {
			list(n.leaf, true)
		}
	}
	for _, p := range places {
		if p.inTree {
			p.page.points.Load(int(p.slot), point)
		} else {
			copy(point, p.page.row(int(p.slot)))
		}
		if !yield(point, p.page.values[p.slot]) {
			return false
		}
	}
	return true
}
