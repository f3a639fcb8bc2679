package local

import (
	"math"
	"testing"
)

func TestAScanFindsTheLowestOtherDips(t *testing.T) {
	f := newFixture(t, box(2, -20, 20), func(x []float64) float64 { return square(x[0]) + rastrigin(x[1:]) })
	s := NewScan(f.Problem, []float64{0, 1}, 20_000, f.Random).(*Scan)
	f.run(s, 20_000)
	if len(s.Dips) != mostDips || math.Abs(s.Dips[0].Score-1) > 0.1 || s.Dips[mostDips-1].Score > square(mostDips) ||
		f.objective(s.Dips[0].Position) != s.Dips[0].Score || s.Dips[1].Score > 1.1 {
		t.Errorf("the dips are %v", s.Dips)
	}
}

func TestNoSearchBeginsWhereNothingCanMove(t *testing.T) {
	f := newFixture(t, box(2, 1, 1), bowl)
	from := f.at(1, 1)
	if NewAxes(f.Problem, from, true, f.Random) != nil || NewLadder(f.Problem, from) != nil || f.descent(1, 1) != nil ||
		NewCloud(f.Problem, from.Position, from.Position, 8, f.Random) != nil || NewScan(f.Problem, from.Position, 9, f.Random) != nil {
		t.Error("one has")
	}
}
