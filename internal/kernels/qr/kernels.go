package qr

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// kernels lists what a back end implements. The Go functions are the specification.
type kernels struct {
	multiply      func(products, tiles []float64, columns int)
	addMultiples  func(tiles []float64, columns int, multiples []float64)
	zeroNonFinite func(rows []float64) (found bool)
	eliminate     func(reflected, row, below []float64, stride, height int)
	substitute    func(x, row []float64)
}

var portable = kernels{multiplyGo, addMultiplesGo, zeroNonFiniteGo, eliminateGo, substituteGo}

func kernelsFor(backend kernel.Backend) *kernels { return table.For(isa.Of(backend)) }

// productGroup is how many products the assembly stores at a time. Their slice
// needs that much spare capacity.
const productGroup = 4

type lanes = [kernel.Lanes]float64

func rowAt(rows []float64, at int) *lanes { return (*lanes)(rows[at:]) }

// multiplyGo finds the inner products of one column with itself and those that
// follow. tiles starts at that column of a matrix with so many columns.
func multiplyGo(products, tiles []float64, columns int) {
	for k := range products {
		var s lanes
		for at := 0; at < len(tiles); at += columns * kernel.Lanes {
			a, b := rowAt(tiles, at), rowAt(tiles, at+k*kernel.Lanes)
			for lane := range s {
				s[lane] = math.FMA(a[lane], b[lane], s[lane])
			}
		}
		products[k] = s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7]))
	}
}

// addMultiplesGo adds multiples of the column at which tiles starts to those that follow.
func addMultiplesGo(tiles []float64, columns int, multiples []float64) {
	for at := 0; at < len(tiles); at += columns * kernel.Lanes {
		for k, multiple := range multiples {
			AddScaled(rowAt(tiles, at+(k+1)*kernel.Lanes)[:], multiple, tiles[at:])
		}
	}
}

func zeroNonFiniteGo(rows []float64) (found bool) {
	for i, x := range rows {
		if notFinite(x) {
			rows[i], found = 0, true
		}
	}
	return found
}

// eliminateGo makes one Householder reflection in each lane. It acts on a row that
// the lanes share, and on the matrix below it, whose first column it folds into
// row[0]. That matrix is stored by columns, stride rows apart, and has an even
// height. The new row goes to reflected.
func eliminateGo(reflected, row, below []float64, stride, height int) {
	for lane := range kernel.Lanes {
		first := below[lane:]
		product := func(column []float64) float64 {
			var even, odd float64
			for at := 0; at < height*kernel.Lanes; at += 2 * kernel.Lanes {
				even = math.FMA(first[at], column[at], even)
				odd = math.FMA(first[at+kernel.Lanes], column[at+kernel.Lanes], odd)
			}
			return even + odd
		}
		top := row[0]
		diagonal := -math.Copysign(math.Sqrt(math.FMA(top, top, product(first))), top)
		ofProduct, ofChange := 1/diagonal, 1/(top-diagonal)
		reflected[lane] = diagonal
		for k := 1; k < len(row); k++ {
			column := first[k*stride*kernel.Lanes:]
			entry := float64(math.FMA(top, row[k], product(column)) * ofProduct)
			reflected[k*kernel.Lanes+lane] = entry
			multiple := (entry - row[k]) * ofChange
			for at := 0; at < height*kernel.Lanes; at += kernel.Lanes {
				column[at] = math.FMA(multiple, first[at], column[at])
			}
		}
	}
}

// substituteGo solves row·(x, 1) = 0 for the first of x, in each lane.
func substituteGo(x, row []float64) {
	for lane := range kernel.Lanes {
		sum := row[len(x)+lane]
		for at := len(x) - kernel.Lanes + lane; at >= kernel.Lanes; at -= kernel.Lanes {
			sum = math.FMA(row[at], x[at], sum)
		}
		x[lane] = -sum / row[lane]
	}
}
