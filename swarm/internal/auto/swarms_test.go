package auto

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// shareOfStarts returns that of a large round's particles which start within a range.
func shareOfStarts(r *Run, s *swarms, lower, upper float64) (share float64) {
	s.scatter(r, 4096, 1)
	r.Engine.Move(&engine.Step{Arrange: func(p *engine.Particles) { s.place(r, p) }}, &evaluation.Batch{})
	p := r.Engine.Particles()
	for i := range p.Len() {
		if x := p.X.At(i, 0); x >= lower && x <= upper {
			share += 1 / float64(p.Len())
		}
	}
	return share
}

func TestWhereSwarmsStartInAVastBox(t *testing.T) {
	for _, c := range []struct {
		name         string
		fit          bool
		lower, upper float64
		least, most  float64
	}{
		{"in the whole box", false, 1e98, 1e100, 0.25, 0.45},
		{"about the best", false, 1e49, 1e51, 0.2, 0.3},
		{"near 1", false, 0.1, 3, 0.25, 0.45},
		{"a fit seldom in the whole box", true, 1e98, 1e100, 0.15, 0.32},
		{"and never about its best", true, 1e49, 1e51, 0, 0},
	} {
		r, s := autoRun(t, box(1, 0, 1e100))
		r.Problem.HasJacobians, r.Tally.Best.Position[0] = c.fit, 1e50
		if share := shareOfStarts(r, s, c.lower, c.upper); share < c.least || share > c.most {
			t.Errorf("%s: %.2f of the particles", c.name, share)
		}
	}
}

func TestInAPlainBoxMostSwarmsStartWhereTheyWereScattered(t *testing.T) {
	r, s := autoRun(t, box(1, 0, 5))
	s.scatter(r, 4*tuning.GroupSize, 1)
	p := r.Engine.Edit()
	clear(p.X.Data())
	s.place(r, p)
	for group := range 4 {
		want(t, fmt.Sprint("group ", group, " is placed anew"), p.X.At(group*tuning.GroupSize, 0) != 0, group == 3)
	}
}

func TestTheSpreadOfALargeCloudIsTheMedianDistanceToTheParticles(t *testing.T) {
	r, _ := autoRun(t, box(1, 0, 100))
	p := r.Engine.Edit()
	for i := range p.Len() {
		p.Best.Set(i, 0, math.Abs(float64(i-p.Len()/2)))
	}
	if got := spreads(r, []float64{0}); !slices.Equal(got, []float64{float64(p.Len() / 4)}) {
		t.Errorf("the spreads are %v", got)
	}
}
