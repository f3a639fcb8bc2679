package auto

import (
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// hintedRun returns a fit whose one column runs from 7e9 to 7.001e9.
func hintedRun(t *testing.T, bounds []space.Range) (*Run, *swarms) {
	r, s := autoRun(t, bounds)
	r.Problem.HasJacobians, r.Spans = true, []ability.Span{{Least: 7e9, Most: 7.001e9}}
	return r, s
}

func TestAHintIsAPlaceAWidthOrARate(t *testing.T) {
	r, _ := hintedRun(t, box(1, 0, 1))
	seen := map[string]int{}
	for range 300 {
		switch h := r.drawHint(); {
		case h == hint{7e9, 7.001e9}:
			seen["place"]++
		case h.lower == -h.upper && h.upper >= 1e3 && h.upper <= 1e6:
			seen["width"]++
		case h.lower == -h.upper && h.upper >= 1e-6 && h.upper <= 1e-3:
			seen["rate"]++
		default:
			t.Fatalf("a hint is %v", h)
		}
	}
	if min(seen["place"], seen["width"], seen["rate"]) < 70 {
		t.Errorf("the hints are %v", seen)
	}
}

func TestHintsAreForVastVariablesAndOftenShared(t *testing.T) {
	inf, shared := math.Inf(1), 0
	r, _ := hintedRun(t, []space.Range{{Upper: 1e4}, {Lower: -inf, Upper: -1e9}, {Upper: inf}, {Upper: inf}, {Upper: inf}})
	for range 200 {
		sides := make([]kernel.Limit, 5)
		r.applyHints(sides)
		if sides[0] != (kernel.Limit{}) || sides[1] != (kernel.Limit{}) || sides[2].Lower < 0 || sides[2].Upper == 0 {
			t.Fatalf("the box is %v", sides)
		}
		if len(slices.Compact(sides[2:])) == 1 {
			shared++
		}
	}
	if shared < 80 || shared > 140 {
		t.Errorf("%d of 200 boxes share one hint", shared)
	}
}

func TestSomeSwarmsAndHopsOfAFitTakeHints(t *testing.T) {
	r, s := hintedRun(t, box(1, 0, math.Inf(1)))
	if share := shareOfStarts(r, s, 7e9, 7.001e9); share < 0.07 || share > 0.16 {
		t.Errorf("%.2f of the particles start among the data", share)
	}
	among := 0
	for range 600 {
		if x := redraw(r, 0, 1); x >= 7e9 && x <= 7.001e9 {
			among++
		}
	}
	if among < 60 || among > 140 {
		t.Errorf("%d of 600 hops land there", among)
	}
}
