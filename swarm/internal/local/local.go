// Package local holds the searches that evaluate points of their own while the
// particles wait. Each proposes points and accepts their scores.
package local

import (
	"reflect"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Search is a sequence of batches, each of which depends on the scores so far.
type Search interface {
	Propose() kernel.Matrix

	// Accept takes the scores of the proposed points, which a repair may have moved.
	Accept(points kernel.Matrix, scores []float64) (finished bool)

	// Persist stores or loads its state.
	Persist(c *store.Codec)
}

// A Problem is all that a search sees of a run.
type Problem struct {
	Space   *space.Space
	Random  *random.Source
	Repairs bool // proposed points are moved onto the constraints

	// Linearize is [evaluation.Scorer.Linearize], or nil unless this is a fit.
	Linearize func(points [][]float64, factors [][][]float64) (done int)
}

// kinds lists the searches. A checkpoint numbers them from 1 by their place here.
var kinds = []func(p *Problem) Search{
	func(p *Problem) Search { return NewSensitivity(p) },
	func(p *Problem) Search { return &adaptive{problem: p} },
	func(p *Problem) Search { return &axes{problem: p} },
	func(p *Problem) Search { return &Marquardt{problem: p} },
	func(*Problem) Search { return &Audit{} },
}

// Persist stores or loads a search of any kind, or none.
func Persist(c *store.Codec, p *Problem, search *Search) {
	number := 1 + slices.IndexFunc(kinds, func(blank func(*Problem) Search) bool { return reflect.TypeOf(blank(p)) == reflect.TypeOf(*search) })
	store.Int(c, &number)
	if c.Reading() {
		*search = nil
		if c.Require(number >= 0 && number <= len(kinds)) && number > 0 {
			*search = kinds[number-1](p)
		}
	}
	if *search != nil {
		(*search).Persist(c)
	}
}
