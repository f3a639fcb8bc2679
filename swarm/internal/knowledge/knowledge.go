// Package knowledge remembers evaluated points, and finds the nearest.
package knowledge

import (
	"slices"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
)

// A Base holds up to a fixed number of records. When it is full it forgets the
// older half. Searches may run at once, but not while records are added.
type Base struct {
	backend  kernel.Backend
	linalg   *linalg.Kernels
	tiles    *tiles.Kernels
	scales   []float64
	capacity int
	grid     grid
	stock    stock

	// Two generations make forgetting free: the older is emptied, and becomes
	// the newer.
	older, newer generation

	// The points that may be added next: one after another, and the keys of their cells.
	staged []float64
	keys   tiles.Keys
	single kernel.Matrix
	unused uint32 // what prefetch has read
}

// New returns an empty base. The distance between two points is the length of
// their difference, after each dimension has been multiplied by its scale.
// Lookups are quick up to the widest radius, and exact at any.
func New(backend kernel.Backend, scales []float64, capacity int, widest float64) *Base {
	dim := len(scales)
	return &Base{
		backend: backend, linalg: linalg.For(backend), tiles: tiles.For(backend),
		scales: slices.Clone(scales), capacity: capacity,
		grid: newGrid(scales, widest), stock: stock{dim: dim, most: capacity / (pageSize / 2)},
		staged: make([]float64, kernel.Lanes*dim), single: kernel.NewMatrix(1, dim),
	}
}

// Capacity returns how many records are sure to fit in some bytes. It allows
// two pages, however few the bytes.
func Capacity(bytes float64, dim int) int {
	// A page is at least half full. Beside its points, it needs room for their values, their
	// serial numbers and their share of the buckets, and for a node and a parent in the tree.
	const overhead = 768
	perPage := pageSize*dim*8 + overhead
	return int(max(min(bytes/float64(perPage), 1<<26), 2)) * (pageSize / 2)
}

// Len returns the number of records.
func (b *Base) Len() int { return b.older.records + b.newer.records }

// Capacity returns the most records that it holds.
func (b *Base) Capacity() int { return b.capacity }

// Scales returns those of its distance.
func (b *Base) Scales() []float64 { return b.scales }

// All yields each record's point and value, oldest first. The point is reused.
func (b *Base) All(yield func(point []float64, value float64) bool) {
	point := make([]float64, len(b.scales))
	if b.older.each(point, yield) {
		b.newer.each(point, yield)
	}
}

// Stage prepares up to a tile of points for AddStaged.
func (b *Base) Stage(points kernel.Matrix) {
	b.makeRoom()
	b.linalg.ToRows(b.staged, points.Dim(), points)
	b.tiles.Keys(&b.keys, points, b.grid.own)
	b.unused = b.newer.table.prefetch(b.keys.Low[:])
}

// makeRoom lets the first generation's table grow, so that a short run does not pay for a
// large one. While the records move, the older generation's share of memory is still free.
func (b *Base) makeRoom() {
	const firstRoom, growth = 4096, 16
	if room := b.newer.table.room; b.newer.records+kernel.Lanes <= room || room >= b.capacity/2 {
		return
	}
	small := b.newer
	b.newer = generation{table: newTable(min(max(growth*small.table.room, firstRoom), b.capacity/2))}
	small.each(make([]float64, len(b.scales)), func(point []float64, value float64) bool {
		b.Add(point, value)
		return true
	})
	small.empty(&b.stock)
}

// AddStaged records one of the staged points, and its value.
func (b *Base) AddStaged(lane int, value float64) {
	g, dim := &b.newer, len(b.scales)
	if g.records >= b.capacity/2 {
		b.older, b.newer = b.newer, b.older
		g.empty(&b.stock)
		if g.table.room == 0 {
			g.table = newTable(b.capacity / 2)
		}
	}
	r := record{b.staged[lane*dim:][:dim], value, int32(g.records)}
	if !g.table.add(&b.stock, r, b.keys.Low[lane]) {
		g.tree.add(&b.stock, r, b.scales)
	}
	g.records++
}

// Add records a point and its value.
func (b *Base) Add(point []float64, value float64) {
	b.makeRoom() // which uses b.single
	b.single.Store(0, point)
	b.Stage(b.single)
	b.AddStaged(0, value)
}
