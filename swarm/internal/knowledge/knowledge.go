// Package knowledge remembers evaluated points, and finds the nearest.
package knowledge

import (
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// A Base holds up to a fixed number of records. When it is full it forgets the
// older half. Searches may run at once, but not beside Add.
type Base struct {
	backend  kernel.Backend
	scales   []float64
	capacity int

	// Two generations make forgetting free: the older is emptied, and becomes
	// the newer.
	older, newer tree
}

// New returns an empty base. The distance between two points is the length of
// their difference, after each dimension has been multiplied by its scale.
func New(backend kernel.Backend, scales []float64, capacity int) *Base {
	return &Base{backend: backend, scales: slices.Clone(scales), capacity: capacity}
}

// Capacity returns how many records are sure to fit in some bytes. It allows
// two leaves, however few the bytes.
func Capacity(bytes float64, dim int) int {
	// A leaf is at least half full, and comes with a node of its own and a parent.
	const nodeBytes = 2 * 2 * 32 // with room for the slice to grow
	perLeaf := leafSize*(dim+2)*8 + nodeBytes + 128
	return int(max(min(bytes/float64(perLeaf), 1<<26), 2)) * (leafSize / 2)
}

// Len returns the number of records.
func (b *Base) Len() int { return b.older.records + b.newer.records }

// Capacity returns the most records that it holds.
func (b *Base) Capacity() int { return b.capacity }

// Scales returns those of its distance.
func (b *Base) Scales() []float64 { return b.scales }

// All yields each record's point and value, oldest first. The point is reused.
func (b *Base) All(yield func(point []float64, value float64) bool) {
	type place struct {
		leaf *leaf
		slot int
	}
	point := make([]float64, len(b.scales))
	for _, t := range []*tree{&b.older, &b.newer} {
		places := make([]place, t.records)
		for _, n := range t.nodes {
			for slot := 0; n.leaf != nil && slot < n.leaf.n; slot++ {
				places[n.leaf.serials[slot]] = place{n.leaf, slot}
			}
		}
		for _, p := range places {
			if p.leaf.points.Load(p.slot, point); !yield(point, p.leaf.values[p.slot]) {
				return
			}
		}
	}
}

// Add records a point and its value.
func (b *Base) Add(point []float64, value float64) {
	if b.newer.records >= b.capacity/2 {
		b.older, b.newer = b.newer, b.older
		b.newer.empty()
	}
	b.newer.add(point, value, b.scales)
}

// A Search is the scratch space of one goroutine's lookups.
type Search struct {
	base      *Base
	point     []float64
	gaps      []float64 // from the point to the current cell, in each dimension
	distances [leafSize]float64

	// The nearest record so far.
	limit  float64 // its squared distance, or at first the squared radius
	serial int
	value  float64
}

// Nearest returns the value of the record that is nearest to point, if any is
// within radius. The older of two equally near records wins. The answer is
// exactly that of comparing with every record.
func (b *Base) Nearest(s *Search, point []float64, radius float64) (value float64, ok bool) {
	if len(s.gaps) != len(point) {
		s.gaps = make([]float64, len(point))
	}
	s.base, s.point, s.limit, s.serial = b, point, radius*radius, noRecord
	b.older.search(s, 0)
	b.newer.search(s, b.older.records)
	return s.value, s.serial != noRecord
}
