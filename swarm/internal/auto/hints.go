package auto

import (
	"github.com/starling-pso/starling/kernel"
)

// A parameter of a model is often a place among the data, as a peak's centre is, or else
// a width or a rate on their scale. So where its own box is no guide, the table is.

// A hint is a range that a column of the table suggests.
type hint struct{ lower, upper float64 }

// drawHint returns the span of a column, or sizes up to a width within that, or up to the
// reciprocal of one. With no table it is empty.
func (r *Run) drawHint() hint {
	const decades = 3 // by which a width may fall short of the span
	if len(r.Spans) == 0 || !r.uses(ruleHints) {
		return hint{}
	}
	span := r.Spans[r.Random.IntN(len(r.Spans))]
	width := float64((span.Most - span.Least) * kernel.Pow(10, -decades*r.Random.Float64()*r.Random.Float64()))
	return [...]hint{{span.Least, span.Most}, {-width, width}, {-1 / width, 1 / width}}[r.Random.IntN(3)]
}

// forVariable cuts the hint to a variable's bounds. It reports false if that leaves
// nothing, or the variable needs no hint.
func (h hint) forVariable(r *Run, d int) (lower, upper float64, ok bool) {
	lower, upper = r.Space.Clamp(d, h.lower), r.Space.Clamp(d, h.upper)
	return lower, upper, lower < upper && r.Space.IsVast(d)
}

// applyHints changes a box. Like parameters, such as three time constants, seldom draw
// like hints by chance, so half of the time all share one.
func (r *Run) applyHints(box []kernel.Limit) {
	h, shared := r.drawHint(), r.Random.IntN(2) == 0
	for d := range box {
		if lower, upper, ok := h.forVariable(r, d); ok {
			box[d].Lower, box[d].Upper = lower, upper
		}
		if !shared {
			h = r.drawHint()
		}
	}
}
