package qr

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A DampedSolver finds the steps of Levenberg and Marquardt for eight dampings at
// once. It serves one goroutine at a time, and allocates nothing once it is made.
type DampedSolver struct {
	*kernels
	units, row []float64 // one for each column of the factor
	reflected  []float64 // each lane's damped factor, as a packed triangle
	below      []float64 // each lane's rows of damping, by columns
}

// NewDampedSolver returns one for steps that have n coordinates.
func NewDampedSolver(backend kernel.Backend, n int) *DampedSolver {
	return &DampedSolver{
		kernels: kernelsFor(backend), units: make([]float64, n+1), row: make([]float64, n+1),
		reflected: kernel.NewMatrix(kernel.Lanes, (n+1)*(n+2)/2).Data(),
		below:     kernel.NewMatrix(kernel.Lanes, (n+1)*evenUp(n)).Data(),
	}
}

func evenUp(n int) int { return n + n&1 }

// Solve sets lane i of steps, which is one tile, to the s that minimises
//
//	|J s + r|² + dampings[i] |scales∘s|²
//
// given the upper triangular factor of [J r]. The columns may differ in length by
// any amount. A column of zeros, or a step that is not finite, gives 0.
func (d *DampedSolver) Solve(steps kernel.Matrix, factor [][]float64, scales []float64, dampings *[kernel.Lanes]float64) {
	n, x := len(d.units)-1, steps.Data()
	if len(x) != n*kernel.Lanes || len(factor) != n+1 || len(scales) != n {
		panic("qr: Solve: arguments differ in size")
	}
	d.measure(factor)
	var roots lanes
	for lane, damping := range dampings {
		roots[lane] = math.Sqrt(damping)
	}

	clear(d.below)
	stride, at := evenUp(n), 0
	for j := range n {
		row, below := d.row[j:], d.below[j*stride*kernel.Lanes:]
		for k := range row {
			row[k] = factor[j][j+k] * d.units[j+k]
		}
		setDamping(rowAt(below, j*kernel.Lanes), &roots, scales[j]*d.units[j])
		d.eliminate(d.reflected[at:], row, below, stride, evenUp(j+1))
		at += len(row) * kernel.Lanes
	}
	for j := n - 1; j >= 0; j-- {
		at -= (n + 1 - j) * kernel.Lanes
		d.substitute(x[j*kernel.Lanes:], d.reflected[at:])
	}
	for j := range n {
		Scale(rowAt(x, j*kernel.Lanes)[:], d.units[j]/d.units[n])
	}
	d.zeroNonFinite(x)
}

// measure finds for each column the power of two that brings its largest entry
// near 1, so that no square overflows or vanishes. A column of zeros gets 0.
func (d *DampedSolver) measure(factor [][]float64) {
	const exponentBits = 0x7ff << 52
	for k := range d.units {
		var exponent, nonzero uint64
		for _, row := range factor[:k+1] {
			bits := math.Float64bits(row[k])
			exponent, nonzero = max(exponent, bits&exponentBits), nonzero|bits<<1
		}
		d.units[k] = 0
		if nonzero != 0 {
			d.units[k] = math.Float64frombits(2046<<52 - min(exponent, 2045<<52))
		}
	}
}

// setDamping keeps a diagonal away from zero, so that a column of zeros can be
// solved for, and from where its square would overflow.
func setDamping(diagonal, roots *lanes, scale float64) {
	const least, most = 1e-150, 1e150
	for lane, root := range roots {
		switch damping := root * scale; {
		case damping > most:
			diagonal[lane] = most
		case damping > least:
			diagonal[lane] = damping
		default:
			diagonal[lane] = least
		}
	}
}
