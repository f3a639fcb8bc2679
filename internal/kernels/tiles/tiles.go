// Package tiles holds the vector kernels of a swarm's optional stages: decoding,
// forces, the repair, the cells of the knowledge base, and gidn's search for leaders.
// Points lie in the lanes, and none affects another's outcome.
//
// The portable Go kernels are the specification, and every back end gives their
// bits. Arguments of the wrong size are a fault of the caller, and cause a panic.
package tiles

import (
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// Kernels are the routines of one back end. They are safe for concurrent use.
type Kernels struct {
	decode func(dst, src []float64, mappings []*Mapping)

	spread  func(dst, tile []float64, stride int)
	gaps    func(p *partners)
	pulls   func(p *partners)
	sumPull func(p *partners)

	keys       func(keys *Keys, tile []float64, axes []Axis)
	firstHeard func(l Listeners, candidates []uint64, limit uint64) [lanes]int64

	largest   func(out, a []float64, rows int)
	dots      func(out, a, b []float64, rows int)
	scale     func(by, dst []float64, rows int)
	addScaled func(by, dst, src []float64, rows int)
	weigh     func(dst, a, b []float64)
	sizes     func(floors, dst, x []float64, walls []kernel.Limit)
	block     func(x, sizes, steps []float64, walls []kernel.Limit) (blocked bool)
	advance   func(x, sizes, steps []float64, walls []kernel.Limit)
}

var portable = Kernels{
	decode: decodeGo,
	spread: spreadGo, gaps: gapsGo, pulls: pullsGo, sumPull: sumPullGo,
	keys: keysGo, firstHeard: firstHeardGo,
	largest: largestGo, dots: dotsGo, scale: scaleGo, addScaled: addScaledGo,
	weigh: weighGo, sizes: sizesGo, block: blockGo, advance: advanceGo,
}

// For returns the kernels of a back end.
func For(backend kernel.Backend) *Kernels { return table.For(isa.Of(backend)) }

const lanes = kernel.Lanes

// A row has one value for each lane of a tile.
type row = [lanes]float64

func require(ok bool, problem string) {
	if !ok {
		panic("tiles: " + problem)
	}
}
