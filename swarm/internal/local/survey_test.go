package local

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/space"
)

// wave returns the residuals of x[0]·sin(x[1]·t + x[2]) from 2·sin(7t + 1), at uneven times.
func wave(x []float64) (residuals []float64) {
	for i := range 40 {
		t := math.Sqrt(float64(i))
		residuals = append(residuals, x[0]*math.Sin(x[1]*t+x[2])-2*math.Sin(7*t+1))
	}
	return residuals
}

// upTo returns n even steps to a value.
func upTo(last float64, n int) (values []float64) {
	for i := range n {
		values = append(values, last*float64(i+1)/float64(n))
	}
	return values
}

func TestASurveyFindsAFrequencyAtAnyPhaseAndAmplitude(t *testing.T) {
	for _, through := range [][]float64{{2, 1, 1}, {2, 1, 1 + math.Pi}, {-1e4, 15, 2.5}} {
		f := newFit(t, box(3, -1e5, 1e5), wave)
		s := NewSurvey(f.Problem, through, 1, upTo(20, 100))
		f.run(s, 100)
		f.run(NewFinish(f.Problem, s.Start(), 200), 2000)
		if f.best.Score > 1e-12 || math.Abs(f.best.Position[1]-7) > 1e-6 {
			t.Errorf("through %v, a descent from %v ends at %v", through, s.Start(), f.best)
		}
	}
}

func TestASurveyOfALinearParameterGivesUpAtOnce(t *testing.T) {
	f := newFit(t, box(3, -100, 100), wave)
	s := NewSurvey(f.Problem, []float64{2, 1, 1}, 0, upTo(20, 100))
	if finished := f.step(s); !finished || s.Start() != nil {
		t.Errorf("finished %v, with the start %v", finished, s.Start())
	}
}

func TestASurveyPassesOverValuesWhoseRoundingShows(t *testing.T) {
	f := newFit(t, []space.Range{{Upper: 1e20}, {Lower: 1, Upper: 1e20, Kind: space.Log}}, decay(0))
	factor := [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, -3}}
	for _, c := range []struct {
		variable int
		value    float64
		ok       bool
	}{{0, 1e6, true}, {0, 1e15, false}, {1, math.Log(1e6), true}, {1, math.Log(1e15), false}} {
		if left, ok := NewSurvey(f.Problem, []float64{1, 1}, c.variable, nil).leftAt(c.value, factor); left != 3 || ok != c.ok {
			t.Errorf("%v: %v is left, and counts: %v", c, left, ok)
		}
	}
}
