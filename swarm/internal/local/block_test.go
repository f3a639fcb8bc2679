package local

import (
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

func (f *fixture) turn(variables []int, method Method, from *score.Record) *Block {
	b := NewBlock(f.Problem, variables, method, f.Random)
	b.BeginTurn(from)
	return b
}

func TestABlockMovesOnlyItsOwnVariables(t *testing.T) {
	for method := range methods {
		f := newFixture(t, box(4, -5, 5), sumOf(func(d, x float64) float64 { return square(x - d) }))
		start := f.at(4, 4, 4, 4)
		b := f.turn([]int{3, 1}, method, start)
		f.run(b, 2*tuning.TurnEvaluations)
		f.wantBest(20, 1e-6)
		moved := slices.Clone(start.Position)
		if b.Apply(moved); !slices.Equal(moved, f.best.Position) || moved[0] != 4 || moved[2] != 4 || b.Gain != start.Score-f.best.Score {
			t.Errorf("method %d has gained %v at %v, and its best was %v", method, b.Gain, moved, f.best)
		}
	}
}

func TestADescentStartsAgainOnlyIfOthersHaveMovedItsVariables(t *testing.T) {
	f := newFixture(t, box(41, -5, 5), rosenbrock)
	b := f.turn(f.continuous()[:40], Descending, f.at(filled(41, 0)...))
	f.run(b, 2*tuning.TurnEvaluations)
	first, x := b.search, slices.Clone(f.best.Position)
	for d, wantSame := range map[int]bool{40: true, 0: false} {
		moved, again := slices.Clone(x), *b
		moved[d] = 2
		if again.BeginTurn(f.at(moved...)); first == nil || (again.search == first) != wantSame {
			t.Errorf("after variable %d has moved, it carries on: %t", d, !wantSame)
		}
	}
}

func TestRestartsGrowAndRunOut(t *testing.T) {
	f := newFixture(t, box(3, -5, 5), rastrigin)
	start := f.at(3, 3, 3)
	b := f.turn([]int{0, 1}, Sampling, start)
	f.step(b)
	var sizes []int
	for b.Hope(start.Score) > 0 {
		b.Restart()
		b.BeginTurn(start)
		sizes = append(sizes, b.Largest())
	}
	if !slices.Equal(sizes, []int{64, 256, 1024}) {
		t.Errorf("the clouds have %v samples", sizes)
	}
}
