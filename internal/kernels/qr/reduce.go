package qr

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// A Reducer works on blocks of a tall matrix that has a lane for each row. It
// overwrites them, and serves one goroutine at a time.
type Reducer struct {
	*kernels
	products []float64
}

// NewReducer returns one for blocks of up to so many columns.
func NewReducer(backend kernel.Backend, columns int) *Reducer {
	return &Reducer{kernelsFor(backend), make([]float64, columns+productGroup)}
}

// SumOfSquares returns that of a block's first column. It adds every eighth
// square in turn, and then those eight sums in pairs.
func (r *Reducer) SumOfSquares(block kernel.Matrix) float64 {
	clearPadding(block)
	r.multiply(r.products[:1], block.Data(), block.Dim())
	return r.products[0]
}

// Absorb takes the upper triangular factor R of some matrix, and makes it that
// of the matrix with the block's rows too. A matrix of any height is thus
// factored in constant memory.
//
// Entries that are NaN or infinite count as zero. It reports whether all were finite.
func (r *Reducer) Absorb(factor [][]float64, block kernel.Matrix) (finite bool) {
	clearPadding(block)
	finite = true
	for j := range block.Dim() {
		row, products, rest := factor[j][j:], r.products[:block.Dim()-j], block.Data()[j*kernel.Lanes:]
		r.multiply(products, rest, block.Dim())
		if j == 0 && overflows(products) { // every entry is in one of these products
			finite = !r.zeroNonFinite(rest)
			r.multiply(products, rest, block.Dim())
		}

		// Squares beyond these may have lost digits, or may do so in what follows.
		const tiny, huge = 0x1p-200, 0x1p200
		squared, unit := products[0], 1.0
		if squared < tiny && math.Abs(row[0]) > 0x1p-40 {
			continue // the column is less than the diagonal's rounding
		}
		if squared < tiny || squared > huge || overflows(products) {
			unit = normalize(rest, block.Dim())
			if unit == 0 {
				continue
			}
			r.multiply(products, rest, block.Dim())
		}
		reflect(row, products, unit)
		if len(products) > 1 {
			r.addMultiples(rest, block.Dim(), products[1:])
		}
	}
	return finite
}

// reflect folds a column, which is measured in some unit, into the diagonal
// row[0] by a Householder reflection. It replaces the column's product with each
// later one by the multiple of it that the reflection adds there.
func reflect(row, products []float64, unit float64) {
	top := row[0]
	row[0] = -math.Copysign(Norm([]float64{top, unit * math.Sqrt(products[0])}), top)
	ofRow, ofProduct, ofChange := top/row[0], unit/row[0], unit/(top-row[0])
	for k := 1; k < len(products); k++ {
		reflected := math.FMA(ofRow, row[k], ofProduct*products[k])
		row[k], products[k] = reflected, (reflected-row[k])*ofChange
	}
}

// normalize divides the first column of some tiles by its largest magnitude,
// which it returns.
func normalize(tiles []float64, columns int) (largest float64) {
	for at := 0; at < len(tiles); at += columns * kernel.Lanes {
		for _, x := range rowAt(tiles, at) {
			if math.Abs(x) > largest {
				largest = math.Abs(x)
			}
		}
	}
	for at := 0; at < len(tiles) && largest > 0; at += columns * kernel.Lanes {
		for lane := range kernel.Lanes {
			tiles[at+lane] /= largest
		}
	}
	return largest
}

func clearPadding(block kernel.Matrix) {
	if used := block.Len() % kernel.Lanes; used > 0 {
		for rest := block.Data()[(block.Len()-used)*block.Dim():]; len(rest) > 0; rest = rest[kernel.Lanes:] {
			clear(rest[used:kernel.Lanes])
		}
	}
}

func overflows(values []float64) bool { return slices.ContainsFunc(values, notFinite) }

func notFinite(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }
