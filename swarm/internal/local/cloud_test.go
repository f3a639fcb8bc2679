package local

import (
	"math"
	"runtime"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/score"
)

func TestACloudEndsWhenItHasNoMoreToGive(t *testing.T) {
	kinks := sumOf(func(_, x float64) float64 { return math.Abs(x) })
	f := newFixture(t, box(3, -5, 5), kinks)
	generations := func(average bool) int {
		s := NewCloud(f.Problem, filled(3, 2), filled(3, 1), 8, f.Random)
		if average {
			s.Average()
		}
		return f.run(s, 100_000) / 8
	}
	whole := generations(false)
	if f.best.Score > 1e-12 || f.best.Score < 1e-25 {
		t.Errorf("a minimum of zero was followed down to %v", f.best.Score)
	}
	f.Incumbent = -100
	if behind, averaging := generations(false), generations(true); 3*behind > whole || 2*averaging < whole {
		t.Errorf("%d generations in the lead, %d behind, and %d behind but averaging", whole, behind, averaging)
	}
	f.Incumbent, f.objective = score.Worst, func([]float64) float64 { return 1 }
	if n := generations(false); n > 15 {
		t.Errorf("%d generations on a plateau", n)
	}
	f.objective = func([]float64) float64 { return f.Random.Float64() + float64(f.spent) }
	if n := generations(false); n > 150 {
		t.Errorf("%d generations without a gain", n)
	}
	if isOutOfReach(0, score.Infeasible(1), score.Infeasible(1.001)) {
		t.Error("a cloud gives way before it is feasible")
	}
}

func TestASmallCloudStillMovesIntegers(t *testing.T) {
	f := newFixture(t, append(integerBox(2, -9, 9), box(1, -5, 5)...), bowl)
	s := NewCloud(f.Problem, []float64{3, -1, 1}, filled(3, 1e-3), 8, f.Random)
	f.run(s, 20_000)
	f.wantBest(0, 4) // from 12
	s.cloud.Spreads(s.spreads)
	if s.spreads[0] < 0.1 {
		t.Errorf("the spreads have shrunk to %v", s.spreads)
	}
}

func TestTheCentreOfANoisyCloud(t *testing.T) {
	f := newFixture(t, box(2, -5, 5), nil)
	f.objective = func(x []float64) float64 { return bowl(x) + f.Random.Float64() }
	s := NewCloud(f.Problem, filled(2, -3), filled(2, 1), 32, f.Random)
	s.Average()
	f.run(s, 100_000)
	if bowl(s.Centre()) > 0.4 {
		t.Errorf("the centre is at %v", s.Centre())
	}

	// The mean of samples about a hole would lie in it.
	f.subjectTo(func(x []float64) float64 { return 1 - bowl(x) }, false, 0)
	s = NewCloud(f.Problem, filled(2, 1), filled(2, 1), 256, f.Random)
	s.Average()
	f.step(s)
	if f.at(s.Centre()...).Score > score.WorstFeasible {
		t.Errorf("the centre, at %v, is not feasible", s.Centre())
	}
}

func TestACloudLearnsCorrelationsUnlessItHasManyVariables(t *testing.T) {
	f := newFixture(t, box(2, -5, 5), func(x []float64) float64 { return square(total(x)) + 1e8*square(x[0]-x[1]) })
	f.run(NewCloud(f.Problem, filled(2, 3), filled(2, 1), 8, f.Random), 10_000)
	f.wantBest(0, 1e-12)

	const dim = 400
	f = newFixture(t, box(dim, -5, 5), bowl)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	NewCloud(f.Problem, filled(dim, 3), filled(dim, 1), 8, f.Random)
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 4*dim*dim {
		t.Errorf("a cloud in %d variables takes %d bytes, as a matrix would", dim, bytes)
	}
}

func TestACloudThatAlwaysGainsEndsOnceItIsDegenerateOrOld(t *testing.T) {
	const samples = 64
	f := newFixture(t, box(2, -5, 5), nil)
	generations := func(shape func(x []float64, generation float64) float64) int {
		f.objective = func(x []float64) float64 { return shape(x, float64(f.spent/samples)) - float64(100*f.spent) }
		return f.run(NewCloud(f.Problem, filled(2, 0), filled(2, 1), samples, f.Random), 2000*samples) / samples
	}
	flattened := generations(func(x []float64, _ float64) float64 {
		return math.Log(max(math.Abs(x[0]-x[1]), 1e-20)) + 1e-3*f.Random.Float64()
	})
	chasing := generations(func(x []float64, at float64) float64 { return math.Hypot(x[0]-math.Cos(at), x[1]-math.Sin(at)) })
	if chasing < 1000 || flattened > 50 {
		t.Errorf("%d generations with a flattened shape, and %d in chase of a moving minimum", flattened, chasing)
	}
}

func TestACloudOfIntegersIsNotEndedByItsSpread(t *testing.T) {
	f := newFixture(t, integerBox(2, -9, 9), bowl)
	s := NewCloud(f.Problem, filled(2, 1), filled(2, 1), 8, f.Random)
	s.built()
	s.least = filled(2, 9)
	if s.shrunk() {
		t.Error("it has shrunk, although it still tries its neighbours")
	}
}

func TestACloudStartsAboutItsCentre(t *testing.T) {
	f := newFixture(t, box(2, -50, 50), bowl)
	f.step(NewCloud(f.Problem, []float64{30, -20}, filled(2, 0.01), 8, f.Random))
	if !near(f.best.Position, []float64{30, -20}, 0.1) {
		t.Errorf("the best sample is at %v", f.best.Position)
	}
}
