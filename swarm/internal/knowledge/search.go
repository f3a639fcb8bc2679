package knowledge

import (
	"math"

	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
)

const noRecord = math.MaxInt

// A Search is the scratch space of one goroutine's lookups.
type Search struct {
	base   *Base
	rows   []float64 // the points that it is aimed at, one after another
	keys   tiles.Keys
	single kernel.Matrix
	unused uint32 // what prefetch has read

	// The lookup in progress.
	point     []float64
	cells     []uint64  // the keys of those within reach, or none if they are too many
	gaps      []float64 // from the point to the tree's current box, in each dimension
	distances [pageSize]float64

	// The nearest record so far.
	limit  float64 // its squared distance, or at first the squared radius
	serial int
	value  float64
}

// Aim prepares a search for the lookups of up to a tile of points.
func (b *Base) Aim(s *Search, points kernel.Matrix) {
	dim := points.Dim()
	if len(s.gaps) != dim {
		s.gaps, s.rows = make([]float64, dim), make([]float64, kernel.Lanes*dim)
	}
	s.base = b
	b.linalg.ToRows(s.rows, dim, points)
	b.tiles.Keys(&s.keys, points, b.grid.within)
	for _, t := range [...]*table{&b.older.table, &b.newer.table} {
		s.unused += t.prefetch(s.keys.Low[:]) + t.prefetch(s.keys.High[:])
	}
}

// Nearest is [Search.Nearest] for a single point.
func (b *Base) Nearest(s *Search, point []float64, radius float64) (value float64, ok bool) {
	if s.single.Dim() != len(point) {
		s.single = kernel.NewMatrix(1, len(point))
	}
	s.single.Store(0, point)
	b.Aim(s, s.single)
	return s.Nearest(0, radius)
}

// Nearest returns the value of the record that is nearest to one of the points, if any
// is within radius. The older of two equally near records wins. The answer is
// exactly that of comparing with every record.
func (s *Search) Nearest(lane int, radius float64) (value float64, ok bool) {
	const mostCrossings = 8 // each doubles the cells
	b, dim := s.base, len(s.gaps)
	s.point, s.cells, s.limit, s.serial = s.rows[lane*dim:][:dim], s.cells[:0], radius*radius, noRecord
	switch crossings := s.keys.Crossings[lane]; {
	case radius > b.grid.radius || crossings > mostCrossings:
	case crossings == 0:
		s.cells = append(s.cells, s.keys.Low[lane])
	case crossings == 1:
		s.cells = append(s.cells, s.keys.Low[lane], s.keys.High[lane])
	default:
		s.cells = b.grid.cellsNear(s.cells, s.point, s.keys.Low[lane])
	}
	s.search(&b.older, 0)
	s.search(&b.newer, b.older.records)
	return s.value, s.serial != noRecord
}

// search looks through a generation, whose serial numbers start at first.
func (s *Search) search(g *generation, first int) {
	if g.records == 0 {
		return
	}
	crowded := len(s.cells) == 0
	if crowded {
		g.table.searchAll(s, first)
	}
	for _, key := range s.cells {
		crowded = g.table.search(s, key, first) || crowded
	}
	if crowded {
		g.tree.search(s, first)
	}
}

// compare offers a record of the table, at the distance that [kernel.Backend.Distances] would find.
func (s *Search) compare(p *page, slot, first int) {
	distance, point, scales := 0.0, s.point, s.base.scales
	for d, x := range p.row(slot) {
		gap := (x - point[d]) * scales[d]
		distance = math.FMA(gap, gap, distance)
		if distance > s.limit {
			return
		}
	}
	s.offer(distance, first, p, slot)
}

func (s *Search) offer(distance float64, first int, p *page, slot int) {
	if distance < s.limit || distance == s.limit && first+int(p.serials[slot]) < s.serial {
		s.limit, s.serial, s.value = distance, first+int(p.serials[slot]), p.values[slot]
	}
}
