package linalg

import "math"

// A grid views a kernel.Matrix, or plain rows that are padded to whole tiles.
// Row r of tile t starts at t*tileStep + r*rowStep.
type grid struct {
	data              []float64
	tileStep, rowStep int
}

// view sets the fields one by one, since copying a fresh grid whole would stall on their stores.
func (g *grid) view(data []float64, tileStep, rowStep int) {
	g.data, g.tileStep, g.rowStep = data, tileStep, rowStep
}

func (g *grid) row(tile, r int) *[lanes]float64 {
	return (*[lanes]float64)(g.data[tile*g.tileStep+r*g.rowStep:])
}

// A product describes dst(lane i, row r) = keep*dst + the sum over k of b(lane i, row k) * a[k*aStride + r].
// If keep is zero, dst is not read.
type product struct {
	dst, b      grid
	a           []float64
	aStride     int
	keep        float64
	tiles, rows int // of dst: at least one, and whole blocks
	depth       int // the number of terms: at least one

	// These cut a triangle out of the work. Tile t stops at firstRows + t*lanes rows,
	// and the block that starts at row r stops at firstDepth + r terms.
	firstRows, firstDepth int
}

func multiplyGo(p *product) {
	for t := range p.tiles {
		for r := range min(p.rows, p.firstRows+t*lanes) {
			var sums [lanes]float64
			if p.keep != 0 {
				sums = *p.dst.row(t, r)
				scaleGo(sums[:], p.keep)
			}
			for k := range min(p.depth, p.firstDepth+r&^(blockRows-1)) {
				a := p.a[k*p.aStride+r]
				for i, b := range p.b.row(t, k) {
					sums[i] = math.FMA(a, b, sums[i])
				}
			}
			*p.dst.row(t, r) = sums
		}
	}
}
