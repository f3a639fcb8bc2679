package auto

import (
	"math"
	"math/bits"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// startSurveys starts up to n through a position, each along a parameter drawn at random.
func (r *Run) startSurveys(through []float64, n int) {
	for range n {
		if d := r.Random.IntN(len(through)); r.Space.Continuous(d) {
			r.start(local.NewSurvey(r.Problem, through, d, r.surveyValues(d, through[d])), fromHops)
		}
	}
}

// surveyValues spreads values over a range for a parameter, from coarse to fine.
func (r *Run) surveyValues(d int, x float64) []float64 {
	valueAt, offset := r.surveyRange(d, x), r.Random.Float64()
	values := make([]float64, math.MaxUint8+1)
	for i := range values {
		values[i] = r.Space.Clamp(d, valueAt((float64(bits.Reverse8(uint8(i)))+offset)/float64(len(values))))
	}
	return values
}

// surveyRange returns a map from 0..1 to a hint, to a part of the box, or to the decades
// on one side of zero.
func (r *Run) surveyRange(d int, x float64) func(share float64) float64 {
	const decades = 60
	lower, upper, hinted := r.drawHint().forVariable(r, d)
	switch {
	case hinted && r.Random.IntN(4) > 0:
	case r.Space.IsVast(d):
		anchor, _ := r.Space.Anchor(d)
		sign := math.Copysign(1, r.Random.Between(r.Space.Zoom(d, 0, r.Random))-anchor)
		return func(share float64) float64 { return math.FMA(sign, kernel.Pow(10, decades*(share-0.5)), anchor) }
	case r.Random.IntN(2) == 0:
		lower, upper = r.Space.Zoom(d, space.DrawDecades(r.Random), r.Random)
	default:
		lower, upper = r.Space.Window(d, x)
	}
	return func(share float64) float64 { return math.FMA(share, upper-lower, lower) }
}
