package local

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
)

type function = func(x []float64) float64

// A fixture answers a search's requests from plain functions, and keeps what a job would.
type fixture struct {
	*Problem
	t           *testing.T
	objective   function
	constraints []function
	residuals   func(x []float64) []float64

	best  score.Record
	spent int
	last  Request
}

func box(dim int, lower, upper float64) []space.Range {
	return slices.Repeat([]space.Range{{Lower: lower, Upper: upper}}, dim)
}

func integerBox(dim int, lower, upper float64) []space.Range {
	return slices.Repeat([]space.Range{{Lower: lower, Upper: upper, Kind: space.Integer}}, dim)
}

func newFixture(t *testing.T, bounds []space.Range, objective function) *fixture {
	t.Helper()
	sp, err := space.New(space.Description{Bounds: bounds}, 1)
	if err != nil {
		t.Fatal(err)
	}
	p := &Problem{Space: sp, Backend: kernel.Backends()[0], Sign: 1, Random: random.New(1, random.RunStream), Incumbent: score.Worst}
	return &fixture{Problem: p, t: t, objective: objective, best: score.NewRecord(len(bounds))}
}

// newFit returns the fixture of a sum of squares.
func newFit(t *testing.T, bounds []space.Range, residuals func(x []float64) []float64) *fixture {
	f := newFixture(t, bounds, func(x []float64) float64 { return qr.Dot(residuals(x), residuals(x)) })
	f.residuals, f.HasJacobians = residuals, true
	return f
}

func (f *fixture) withGradients() *fixture {
	f.HasGradients = true
	return f
}

// subjectTo adds a constraint: that g is zero, or at most that.
func (f *fixture) subjectTo(g function, equality bool, tolerance float64) *fixture {
	f.constraints = append(f.constraints, g)
	f.Constraints = append(f.Constraints, fitness.Constraint{Equality: equality, Tolerance: tolerance})
	return f
}

// measure returns the score of a position, and its outputs.
func (f *fixture) measure(position []float64) (own float64, outputs []float64) {
	x := slices.Clone(position)
	f.Space.Decode(x)
	value := f.Sign * f.objective(x)
	if !score.Finite(value) {
		value = score.Worst
	}
	scores, violations, outputs := []float64{value}, []float64{0}, []float64{value}
	for k, g := range f.constraints {
		outputs = append(outputs, g(x))
		f.Constraints.AddViolations(violations, k, outputs[1+k:])
	}
	space.Penalise(scores, violations)
	return scores[0], outputs
}

func (f *fixture) at(position ...float64) *score.Record {
	own, _ := f.measure(position)
	return &score.Record{Position: position, Score: own}
}

// slope stands in for an exact derivative.
func slope(g function, x []float64, d int) float64 {
	above, below, step := slices.Clone(x), slices.Clone(x), 1e-6*max(math.Abs(x[d]), 1e-3)
	above[d], below[d] = x[d]+step, x[d]-step
	return (g(above) - g(below)) / (above[d] - below[d])
}

func (f *fixture) linearise(factor [][]float64, x []float64) {
	residuals := f.residuals(x)
	block := kernel.NewMatrix(len(residuals), len(x)+1)
	for i, residual := range residuals {
		for d := range x {
			block.Set(i, d, slope(func(x []float64) float64 { return f.residuals(x)[i] }, x, d))
		}
		block.Set(i, len(x), residual)
	}
	for _, row := range factor {
		clear(row)
	}
	qr.NewReducer(f.Backend, len(x)+1).Absorb(factor, block)
}

func (f *fixture) answer(r *Request) {
	x := make([]float64, f.dim())
	for i := range r.Positions.Len() {
		r.Positions.Load(i, x)
		for d := range x {
			if f.Space.Clamp(d, x[d]) != x[d] {
				f.t.Fatalf("asked about %v, which is out of bounds", x)
			}
		}
		own, outputs := f.measure(x)
		r.Scores[i] = own
		f.Space.Decode(x)
		switch r.Want {
		case Outputs:
			r.Outputs.Store(i, outputs)
		case Gradients:
			for d := range x {
				r.Outputs.Set(i, d, slope(f.objective, x, d))
			}
		case Slopes:
			for row, g := range slices.Concat([]function{f.objective}, f.constraints) {
				for d := range x {
					r.Slopes[row][d] = slope(g, x, d)
				}
			}
		case Jacobians:
			f.linearise(r.Factors[i], x)
		}
	}
	f.best.TakeBest(r.Positions, r.Scores)
	f.spent += r.Positions.Len()
}

func (f *fixture) propose(s Search) {
	f.t.Helper()
	s.Propose(&f.last)
	if n := f.last.Positions.Len(); n < 1 || n > s.Largest() {
		f.t.Fatalf("a request has %d positions, and the largest was to have %d", n, s.Largest())
	}
}

func (f *fixture) step(s Search) (finished bool) {
	f.t.Helper()
	f.propose(s)
	f.answer(&f.last)
	return s.Accept(&f.last)
}

// run takes a search to its end, which must come within a budget, and returns what it spent.
func (f *fixture) run(s Search, budget int) int {
	f.t.Helper()
	f.spent, f.best = 0, score.NewRecord(f.dim())
	for !f.step(s) {
		if f.spent > budget {
			f.t.Fatalf("still going after %d evaluations, at %v", f.spent, f.best.Score)
		}
	}
	return f.spent
}

func (f *fixture) descent(start ...float64) Search {
	return NewDescent(f.Problem, Once(f.Problem, start), false)
}

func (f *fixture) wantBest(want, tolerance float64) {
	f.t.Helper()
	if !(math.Abs(f.best.Score-want) <= tolerance) {
		f.t.Errorf("reached %v at %v after %d evaluations, want %v", f.best.Score, f.best.Position, f.spent, want)
	}
}

func filled(dim int, x float64) []float64 { return slices.Repeat([]float64{x}, dim) }

func square(x float64) float64 { return x * x }

// sumOf returns the function that adds a term for each variable.
func sumOf(term func(d, x float64) float64) function {
	return func(x []float64) (sum float64) {
		for d := range x {
			sum += term(float64(d), x[d])
		}
		return sum
	}
}

var (
	bowl      = sumOf(func(d, x float64) float64 { return (d + 1) * square(x-1) })
	total     = sumOf(func(_, x float64) float64 { return x })
	rastrigin = sumOf(func(_, x float64) float64 { return square(x-1) + 10 - 10*math.Cos(2*math.Pi*(x-1)) })
)

func rosenbrock(x []float64) (sum float64) {
	for d := 1; d < len(x); d++ {
		sum += 100*square(x[d]-square(x[d-1])) + square(1-x[d-1])
	}
	return sum
}

func unitBall(x []float64) float64 { return qr.Dot(x, x) - 1 }

// decay returns the residuals of x[0]·exp(-x[1]·t) from 3·exp(-t/2), with an error of alternating sign.
func decay(noise float64) func(x []float64) []float64 {
	return func(x []float64) (residuals []float64) {
		for t := range 8 {
			residuals = append(residuals, x[0]*math.Exp(-x[1]*float64(t))-3*math.Exp(-float64(t)/2)+noise*float64(1-t%2*2))
		}
		return residuals
	}
}
