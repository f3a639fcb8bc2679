package local

import (
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// axes improves a point one variable at a time, by trying values across the whole
// of its start range. Where the variables interact weakly, that leaves a local
// minimum much sooner than moving all of them at once does.
type axes struct {
	score.Record
	problem  *Problem
	points   kernel.Matrix
	turn     int
	gainedAt int // the last turn that gained much
}

// AxisSamples is how many values of a variable are tried in a turn.
const (
	AxisSamples = 128
	axisLaps    = 6 // at most
)

// NewAxes starts from a point.
func NewAxes(p *Problem, from score.Record) Search { return newAxes(p, from) }

func newAxes(p *Problem, from score.Record) *axes {
	a := &axes{problem: p, Record: score.NewRecord(len(from.Position)), points: kernel.NewMatrix(AxisSamples, len(from.Position)), gainedAt: -1}
	a.CopyFrom(&from)
	for i := range AxisSamples {
		a.points.Store(i, a.Position)
	}
	return a
}

func (a *axes) Propose() kernel.Matrix {
	d := a.turn % len(a.Position)
	side, n := a.problem.Space.Home[d], AxisSamples
	if width := side.Upper - side.Lower; width == 0 || a.problem.Space.Kinds[d] == space.Integer {
		n = int(min(max(width, 1), AxisSamples))
	}
	offset := a.problem.Random.Float64()
	for i := range n {
		a.points.Set(i, d, min(math.FMA((float64(i)+offset)/float64(n), side.Upper-side.Lower, side.Lower), side.Upper))
	}
	return a.points.Slice(0, n)
}

func (a *axes) Accept(points kernel.Matrix, scores []float64) (finished bool) {
	dim, before := len(a.Position), a.Score
	a.TakeBest(points, scores)
	if !score.Close(a.Score, before, 1e-3) {
		a.gainedAt = a.turn
	}
	for i := range AxisSamples {
		if d := a.turn % dim; a.problem.Repairs { // which has moved the other variables too
			a.points.Store(i, a.Position)
		} else {
			a.points.Set(i, d, a.Position[d])
		}
	}
	a.turn++
	return a.turn-a.gainedAt > dim || a.turn >= axisLaps*dim
}

func (a *axes) Persist(c *store.Codec) {
	a.Record.Persist(c, a.problem.Space.Dim())
	if c.Reading() {
		*a = *newAxes(a.problem, a.Record)
	}
	store.Int(c, &a.turn, &a.gainedAt)
	c.Require(a.turn >= 0)
}
