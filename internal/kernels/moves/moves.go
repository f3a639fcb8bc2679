// Package moves holds the vector kernels of the move rules other than the classic one. They
// prepare the arguments of [kernel.Backend.Move], with which every rule ends.
//
// The portable Go kernels are the specification, and every back end gives their
// bits. Arguments of the wrong size are a fault of the caller, and cause a panic.
package moves

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// Kernels are the routines of one back end. They are safe for concurrent use.
type Kernels struct {
	damp    func(v []float64, streams []uint64, n, dim int)
	pull    func(dst, x, first, second []float64, streams []uint64, n, dim int, strength float64)
	contest func(a, b *Tile, winners []float64, turn int)
	pick    func(dst, pool []float64, sources []uint32, dim, last int)
}

var portable = Kernels{dampGo, pullGo, contestGo, pickGo}

// For returns the kernels of a back end.
func For(backend kernel.Backend) *Kernels { return table.For(isa.Of(backend)) }

const lanes = kernel.Lanes

// at returns where a row of particle i is, in tiles of so many rows.
func at(i, row, rows int) int { return (i&^(lanes-1))*rows + row*lanes + i&(lanes-1) }

func require(ok bool, problem string) {
	if !ok {
		panic("moves: " + problem)
	}
}

// Damp multiplies each velocity by a fresh r from [0, 1).
func (k *Kernels) Damp(v kernel.Matrix, streams kernel.Streams) {
	n := kernel.Padded(v.Len())
	require(len(v.Data()) > 0 && len(streams.Data()) >= n*streamWords, "Damp: arguments differ in size")
	k.damp(v.Data(), streams.Data(), n, v.Dim())
}

func dampGo(v []float64, streams []uint64, n, dim int) {
	for i := range n {
		stream := LoadStream(streams, i)
		for d := range dim {
			v[at(i, d, dim)] *= stream.Float64()
		}
		StoreStream(streams, i, stream)
	}
}

// Pull sets dst to strength*(r1*(first - x) + r2*(second - x)), with fresh r1 and r2 from
// [0, 1) for each coordinate. As the Push of a motion, that is two more pulls.
func (k *Kernels) Pull(dst, x, first, second kernel.Matrix, streams kernel.Streams, strength float64) {
	n, size := kernel.Padded(x.Len()), len(x.Data())
	require(size > 0 && min(len(dst.Data()), len(first.Data()), len(second.Data())) >= size && len(streams.Data()) >= n*streamWords,
		"Pull: arguments differ in size")
	k.pull(dst.Data(), x.Data(), first.Data(), second.Data(), streams.Data(), n, x.Dim(), strength)
}

func pullGo(dst, x, first, second []float64, streams []uint64, n, dim int, strength float64) {
	for i := range n {
		stream := LoadStream(streams, i)
		for d := range dim {
			r1, r2 := twoDraws(stream.Uint64(), strength)
			c := at(i, d, dim)
			dst[c] = math.FMA(r2, second[c]-x[c], r1*(first[c]-x[c]))
		}
		StoreStream(streams, i, stream)
	}
}

// A Tile is the positions, velocities and scores of [kernel.Lanes] particles.
type Tile struct {
	X, V   []float64
	Scores *[lanes]float64
}

// Contest sets lane i of tile a against lane i^turn of another, b. The two change places if
// a's has the lower score, so a ends with the losers. Lane i of winners gets the position
// that beat lane i of a.
func (k *Kernels) Contest(a, b *Tile, winners []float64, turn int) {
	size := len(a.X)
	require(size > 0 && size%lanes == 0 && min(len(a.V), len(b.X), len(b.V), len(winners)) >= size && uint(turn) < lanes &&
		a.Scores != nil && b.Scores != nil, "Contest: arguments differ in size")
	k.contest(a, b, winners, turn)
}

func contestGo(a, b *Tile, winners []float64, turn int) {
	for i := range lanes {
		j := i ^ turn
		if a.Scores[i] < b.Scores[j] {
			a.Scores[i], b.Scores[j] = b.Scores[j], a.Scores[i]
			for row := 0; row < len(a.X); row += lanes {
				a.X[row+i], b.X[row+j] = b.X[row+j], a.X[row+i]
				a.V[row+i], b.V[row+j] = b.V[row+j], a.V[row+i]
			}
		}
		for row := 0; row < len(a.X); row += lanes {
			winners[row+i] = b.X[row+j]
		}
	}
}

// Pick fills a tile, whose every coordinate comes from a particle of its own in pool. sources
// is a tile of their indices. One beyond the pool stands for its last particle.
func (k *Kernels) Pick(dst []float64, pool kernel.Matrix, sources []uint32) {
	size := lanes * pool.Dim()
	require(len(pool.Data()) > 0 && min(len(dst), len(sources)) >= size, "Pick: arguments differ in size")
	k.pick(dst, pool.Data(), sources, pool.Dim(), pool.Len()-1)
}

func pickGo(dst, pool []float64, sources []uint32, dim, last int) {
	for c, source := range sources[:lanes*dim] {
		dst[c] = pool[at(int(min(source, uint32(last))), c/lanes, dim)]
	}
}
