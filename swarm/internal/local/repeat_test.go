package local

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/score"
)

func TestRepeat(t *testing.T) {
	values := []float64{1, 2, math.NaN(), 6}
	f := newFixture(t, box(1, 0, 1), func([]float64) (value float64) {
		value, values = values[0], values[1:]
		return value
	})
	f.Sign = -1
	s := NewRepeat(f.Problem, &score.Record{Position: []float64{0}}, 4)
	f.run(s, 4)
	if f.last.Want != Fresh || !near([]float64{s.Mean.Score, s.Mean.Value, s.StandardError}, []float64{-3, 3, math.Sqrt(7.0 / 3)}, 1e-12) {
		t.Errorf("%+v", s)
	}
	for pair, want := range map[[2]float64]bool{{1e6, 1e6 + 1e-5}: true, {1, 1.001}: false, {0, 1e-16}: true, {0, 1e-6}: false} {
		if s := (Repeat{Mean: score.Record{Score: pair[0]}, recorded: pair[1]}); s.Same(1e-9, 1) != want {
			t.Errorf("%v are the same: want %v", pair, want)
		}
	}
}

func TestARepeatOnAConstraintsEdgeAveragesTheObjective(t *testing.T) {
	edge := 1e-9
	f := newFixture(t, box(1, 0, 1), func([]float64) float64 { return 7 }).subjectTo(func([]float64) float64 {
		edge = -edge
		return edge
	}, false, 0)
	s := NewRepeat(f.Problem, &score.Record{Position: []float64{0}, Score: score.Infeasible(1e-9), Value: 7}, 4)
	f.run(s, 4)
	if math.Abs(s.Mean.Score-7) > 1e-12 || !s.SameValue(1e-9, 1) {
		t.Errorf("%+v", s)
	}
}

func TestARepeatWithNoValueIsNoNoiseAndAnInfeasibleOneStaysSo(t *testing.T) {
	nan := math.NaN()
	for pair, want := range map[[2]float64]bool{{nan, nan}: true, {nan, 1}: false, {1, nan}: false} {
		if s := (Repeat{Mean: score.Record{Value: pair[0]}, recordedValue: pair[1]}); s.SameValue(1e-9, 1) != want {
			t.Errorf("%v are the same: want %v", pair, want)
		}
	}
	f := newFixture(t, box(1, 0, 5), total).subjectTo(unitBall, false, 0)
	s := NewRepeat(f.Problem, f.at(3), 4)
	if f.run(s, 4); s.Mean.Score <= score.WorstFeasible {
		t.Errorf("%+v", s)
	}
}
