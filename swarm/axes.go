package swarm

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// axes improves a point one variable at a time, by trying values across the whole
// of its start range. Where the variables interact weakly, that leaves a local
// minimum much sooner than moving all of them at once does.
type axes struct {
	record
	points   kernel.Matrix
	turn     int
	gainedAt int // the last turn that gained much
}

const (
	axisSamples = 128
	axisLaps    = 6 // at most
)

func newAxes(from record) *axes {
	a := &axes{record: newRecord(len(from.position)), points: kernel.NewMatrix(axisSamples, len(from.position)), gainedAt: -1}
	a.copyFrom(&from)
	for i := range axisSamples {
		a.points.Store(i, a.position)
	}
	return a
}

func (a *axes) propose(s *Swarm) kernel.Matrix {
	d := a.turn % len(a.position)
	side, n := s.space.home[d], axisSamples
	if width := side.Upper - side.Lower; width == 0 || s.space.kinds[d] == Integer {
		n = int(min(max(width, 1), axisSamples))
	}
	offset := s.random.Float64()
	for i := range n {
		a.points.Set(i, d, min(math.FMA((float64(i)+offset)/float64(n), side.Upper-side.Lower, side.Lower), side.Upper))
	}
	return a.points.Slice(0, n)
}

func (a *axes) accept(s *Swarm, scores []float64) (finished bool) {
	dim, before := len(a.position), a.score
	if a.takeBest(s.batch.points, scores); !same(a.score, before, 1e-3) {
		a.gainedAt = a.turn
	}
	for i := range axisSamples {
		if d := a.turn % dim; s.repairs() { // which has moved the other variables too
			a.points.Store(i, a.position)
		} else {
			a.points.Set(i, d, a.position[d])
		}
	}
	a.turn++
	return a.turn-a.gainedAt > dim || a.turn >= axisLaps*dim
}
