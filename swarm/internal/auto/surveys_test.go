package auto

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

func TestOnlyADoubtfulFitIsSurveyed(t *testing.T) {
	for position, surveyed := range map[float64]bool{1: false, 0: true, 100: true} {
		r, s, f := fitRun(t, 0)
		s.scatter(r, 2*tuning.StartsPerSurvey*tuning.GroupSize, 0)
		clear(r.Engine.Edit().BestScores)
		f.fits.best = fitAt(1, 1, position)
		f.beginDescents(r, s)
		_, last := r.Jobs[len(r.Jobs)-1].Search.(*local.Survey)
		want(t, fmt.Sprint("a survey with the best at ", position), last, surveyed)
	}
}

func TestSurveysCoverHintsAndDecadesFromCoarseToFine(t *testing.T) {
	r, _ := hintedRun(t, box(1, math.Inf(-1), math.Inf(1)))
	seen := map[string]bool{}
	for range 100 {
		values := r.surveyValues(0, 1)
		least, most := slices.Min(values[:32]), slices.Max(values[:32])
		switch {
		case least >= 7e9 && most <= 7.001e9 && most-least > 9e5:
			seen["the span"] = true
		case least > 0 && least < 1e-27 && most > 1e27:
			seen["positive decades"] = true
		case most < 0 && most > -1e-27 && least < -1e27:
			seen["negative decades"] = true
		}
	}
	if len(seen) != 3 {
		t.Errorf("the first values cover only %v", seen)
	}
}

func TestAPoorFitThatIsVerySensitiveIsNotExact(t *testing.T) {
	r, s, f := fitRun(t, 0)
	slice.Fill(r.Engine.Edit().BestScores, 2)
	r.Tally.Best = point(0.5, 1, 1e14)
	f.fly(r, s, fitAt(0.5, 1, 1e14), fitAt(0.5, 1, 3e14))
	if r.Tally.Margin == 0 || !r.Tally.Improves(0.49, 0) {
		t.Errorf("a point must beat the pinned %v by %v", r.Tally.Best.Score, r.Tally.Margin)
	}
}

func TestAnExactFitNeedsNoWitness(t *testing.T) {
	for own, reason := range map[float64]limit.Reason{1e-30: limit.Converged, 1e-6: limit.Stall} {
		r, _, f := fitRun(t, 0)
		slice.Fill(r.Engine.Edit().BestScores, 2)
		f.round, f.fits.best = tuning.FitDoublings+1, fitAt(own, 1, 2)
		want(t, fmt.Sprint(own), settled(r, f), reason)
	}
}
