package local

import (
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Leftover stands for a search of a checkpoint of version 1 that is no more. It lets
// the batch that was under way be completed, and asks for nothing else.
type Leftover struct{}

// Largest implements [Search].
func (*Leftover) Largest() int { return 0 }

// Propose implements [Search]. Its job is finished before this could be called.
func (*Leftover) Propose(*Request) { panic("local: a leftover has nothing to propose") }

// Accept implements [Search].
func (*Leftover) Accept(*Request) (finished bool) { return true }

// Persist implements [Search].
func (*Leftover) Persist(*store.Codec, *Problem) {}

// LoadVersion1 reads the search of a checkpoint of version 1, whose best point is given.
// It returns nil if there was none.
func LoadVersion1(c *store.Codec, p *Problem, best *score.Record) Search {
	const none, sensitivity, cloud, axisSearch, marquardt, audit = 0, 1, 2, 3, 4, 5
	dim, kind := p.dim(), none
	store.Index(c, &kind, audit+1)
	switch kind {
	case none:
		return nil
	case sensitivity:
		return NewSensitivity(p)
	case audit:
		repeat := NewRepeat(p, best, 1)
		c.Float(&repeat.recorded)
		return repeat
	case cloud:
		samples, n := c.Count(0, dim), len(p.movable())
		shape := n * (n + 1) // a covariance and its factor, or their diagonals
		if n > 100 {
			shape = 2 * n
		}
		c.Skip(5 + 4*n + kernel.Padded(samples)*dim + 2*samples*n + shape)
	case axisSearch:
		c.Skip(dim + 3 + 2)
	case marquardt:
		c.Skip(3 + c.Count(0, dim*dim)*(6+2*dim+(dim+1)*(dim+1)))
	}
	return &Leftover{}
}
