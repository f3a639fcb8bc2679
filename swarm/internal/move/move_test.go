package move

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

var fastest, _ = kernel.Select("auto")

// A fixture is a swarm that starts in ±1, far from any wall, and has been evaluated once.
type fixture struct {
	engine.Engine
	t      *testing.T
	tally  *score.Tally
	random *random.Source
}

func newFixture(t *testing.T, build Builder, given map[string]string, n, dim int, objective fitness.Func) *fixture {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	box := func(side float64) []space.Range {
		return slices.Repeat([]space.Range{{Lower: -side, Upper: side}}, dim)
	}
	sp, err := space.New(space.Description{Bounds: box(1e6), Init: box(1)}, 0.5)
	check(err)
	f := &fixture{t: t, tally: score.NewTally(dim, false), random: random.New(1, random.RunStream)}
	scorer, err := evaluation.NewScorer(evaluation.Config{
		Objective: objective, Sign: 1, Space: sp, Backend: fastest, Pool: parallel.NewPool(1), Limits: &limit.Limits{}, Tally: f.tally,
	})
	check(err)
	rule := build(&Config{Particles: n, ParticlesGiven: true, Dim: dim, Pull: 2, Scale: 1}, settings.New(given))
	f.Engine, err = engine.New(engine.Choice{Backend: fastest.String()}, engine.Setup{Particles: n, Rule: rule}, scorer)
	check(err)
	f.iterate(0)
	return f
}

func (f *fixture) iterate(inertia float64) {
	var batch evaluation.Batch
	f.Move(&engine.Step{Inertias: []float64{inertia}, Random: f.random}, &batch)
	if !f.Evaluate(f.t.Context(), &batch) {
		f.t.Fatal(f.Err())
	}
	f.Keep(&batch)
	f.tally.Iteration++
}

func pointOf(m kernel.Matrix, i int) []float64 {
	point := make([]float64, m.Dim())
	m.Load(i, point)
	return point
}

func first(x []float64) float64 { return x[0] }
func flat([]float64) float64    { return 1 }

func wantMean(t *testing.T, what string, values []float64, want float64) {
	t.Helper()
	if got := score.Mean(values); math.Abs(got-want) > 0.05 {
		t.Errorf("%s is %v on average, want %v", what, got, want)
	}
}

func TestCSOMovesOnlyLosersAndTowardsTheirWinners(t *testing.T) {
	for n := 2; n < 100; n++ {
		f := newFixture(t, CSO, map[string]string{"phi": "0"}, n, 3, first)
		p, before := f.Particles(), map[float64][]float64{}
		for i := range n {
			before[p.Scores[i]] = slices.Concat(pointOf(p.X, i), pointOf(p.V, i))
		}
		f.iterate(0)
		if got := f.tally.Evaluations; got != int64(n+n/2) {
			t.Fatalf("%d particles took %d evaluations", n, got)
		}
		for i := n / 2; i < n; i++ {
			if !slices.Equal(slices.Concat(pointOf(p.X, i), pointOf(p.V, i)), before[p.Scores[i]]) {
				t.Fatalf("of %d particles, %d has not rested", n, i)
			}
			delete(before, p.Scores[i])
		}
		for i := range n / 2 { // its score is its first coordinate, which has fallen, but not past the winner's
			winner := f.Rule().(*cso).pairing.Rival(i)
			if p.V.At(i, 0) >= 0 || p.Scores[i] != p.X.At(i, 0) || p.Scores[i] < p.Scores[winner] {
				t.Fatalf("of %d particles, %d went by %v to %v, and its winner is at %v", n, i, p.V.At(i, 0), p.Scores[i], p.Scores[winner])
			}
		}
	}
}

func TestCSODampsAndPullsToTheMean(t *testing.T) {
	const n, dim = 2, 2000
	f := newFixture(t, func(*Config, *settings.Reader) engine.Rule { return NewCSO(3, 0) }, nil, n, dim, flat)
	p := f.Edit()
	p.X.Store(0, slices.Repeat([]float64{1}, dim))
	p.X.Store(1, slices.Repeat([]float64{-1}, dim))
	f.iterate(0)
	wantMean(t, "the pull", pointOf(p.V, 0), 1.5*p.X.At(1, 0))

	for i := range n {
		p.X.Store(i, make([]float64, dim))
		p.V.Store(i, slices.Repeat([]float64{1}, dim))
	}
	f.iterate(1)
	wantMean(t, "what is left of the velocity", pointOf(p.V, 0), 0.5)
}

func TestTheMeanLeavesOutThePadding(t *testing.T) {
	var m mean
	for _, n := range []int{1, 7, 8, 128, 137, 2051, 9} {
		s := &engine.Swarm{Particles: engine.Particles{X: kernel.NewMatrix(n, 2)}, Backend: fastest, Pool: parallel.NewPool(1)}
		for i := range kernel.Padded(n) {
			s.X.Store(i, []float64{float64(i), 1e308})
		}
		if got := m.find(s); math.Abs(got[0]-float64(n-1)/2) > 1e-9 || math.Abs(got[1]/1e308-1) > 1e-12 {
			t.Errorf("the mean of %d is %v", n, got)
		}
	}
}

func TestFIPSFeelsEveryNeighbourAndNoOther(t *testing.T) {
	const n, dim = 25, 2000
	for name, neighbours := range map[string][]int{"ring": {1, 24}, "von-neumann": {1, 24, 5, 20}} {
		f := newFixture(t, FIPS, map[string]string{"topology": name}, n, dim, flat)
		p := f.Edit()
		clear(p.X.Data())
		clear(p.Best.Data())
		p.Best.Store(0, slices.Repeat([]float64{1}, dim))
		f.iterate(0)
		for i := range n {
			want := 0.0
			if slices.Contains(neighbours, i) {
				want = 4 / float64(len(neighbours)) / 2
			}
			wantMean(t, "the pull in a "+name, pointOf(p.V, i), want)
		}
	}
}

func sourcesOf(p *engine.Particles, i int) (sources []int) {
	notes := p.TileNotes(i &^ (kernel.Lanes - 1))
	for d := range p.X.Dim() {
		sources = append(sources, int(notes[(firstSourceNote+d)*kernel.Lanes+i%kernel.Lanes]))
	}
	return sources
}

func TestCLPSOLearnsFromBetterParticlesByChance(t *testing.T) {
	const n, dim = 21, 4000
	f := newFixture(t, CLPSO, nil, n, dim, flat)
	p := f.Edit()
	clear(p.X.Data())
	for i := range n {
		p.BestScores[i] = float64(i - n)
		p.Best.Store(i, slices.Repeat([]float64{float64(1 + i)}, dim))
	}
	f.iterate(0)
	for i, chance := range map[int]float64{0: 0.05, 10: 0.053, 19: 0.32, 20: 0.5} {
		var ranks, pulls []float64
		for d, source := range sourcesOf(p, i) {
			if pulls = append(pulls, p.V.At(i, d)/float64(1+source)); source != i {
				ranks = append(ranks, float64(source)/n)
			}
		}
		if share := float64(len(ranks)) / dim; math.Abs(share/chance-1) > 0.2 {
			t.Errorf("particle %d takes %v of its coordinates from others, want %v", i, share, chance)
		}
		wantMean(t, "the rank of the better of two", ranks, 1.0/3)
		wantMean(t, "the pull", pulls, 1.49445/2)
	}
}

func TestCLPSOChoosesAgainAfterAGapWithoutGain(t *testing.T) {
	f := newFixture(t, CLPSO, map[string]string{"gap": "3"}, 9, 200, flat)
	p := f.Edit()
	var chosenIn, last []int
	for iteration := range 12 {
		if iteration == 5 {
			p.BestScores[8] = 0
		}
		f.iterate(0)
		if sources := sourcesOf(p, 8); !slices.Equal(sources, last) {
			chosenIn, last = append(chosenIn, iteration), sources
		}
	}
	if !slices.Equal(chosenIn, []int{0, 3, 8, 11}) {
		t.Errorf("it chose in the iterations %v", chosenIn)
	}
}

func TestCLPSOAlwaysLearnsFromAnother(t *testing.T) {
	f := newFixture(t, CLPSO, nil, 30, 1, flat)
	f.iterate(0)
	for i := range f.Len() {
		if source := sourcesOf(f.Particles(), i)[0]; source == i || source >= f.Len() {
			t.Errorf("particle %d learns from %d", i, source)
		}
	}
}

func TestAnEngineCanChangeItsRule(t *testing.T) {
	const n = 37
	classic := &Classic{Cognitive: 1, Social: 1, Topology: topology.Global(n, nil)}
	f := newFixture(t, func(*Config, *settings.Reader) engine.Rule { return classic }, nil, n, 2, first)
	f.Use(NewCSO(0.1, 1))
	f.iterate(1)
	f.Use(classic)
	p := f.Particles()
	before := slices.Clone(p.Scores)
	if !slices.Equal(p.BestScores, before) || !slices.Equal(p.Best.Data(), p.X.Data()) {
		t.Error("the bests are not the positions")
	}
	f.iterate(1)
	for i := range n {
		if p.BestScores[i] != min(before[i], p.Scores[i]) || p.Best.At(i, 0) != p.BestScores[i] {
			t.Errorf("particle %d went from %v to %v, and has kept %v", i, before[i], p.Scores[i], p.BestScores[i])
		}
	}
	if want := int64(n + n/2 + n); f.tally.Evaluations != want {
		t.Errorf("%d evaluations, want %d", f.tally.Evaluations, want)
	}
}
