package kernel

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
)

// A Boundary is a rule for a coordinate that has left its limits.
type Boundary uint8

// The boundary rules.
const (
	Reflect Boundary = iota // mirror it in the wall and reverse its velocity
	Clamp                   // put it on the wall and zero its velocity
	Wrap                    // bring it in through the opposite wall
	Redraw                  // draw it afresh
	Fly                     // leave it outside
)

func clampGo(m *Motion)  { confineGo(m, Clamp) }
func wrapGo(m *Motion)   { confineGo(m, Wrap) }
func redrawGo(m *Motion) { confineGo(m, Redraw) }

// confineGo brings back the particles that have overshot. The others keep
// their position, velocity and random stream.
func confineGo(m *Motion, rule Boundary) {
	for i, overshoot := range m.Overshoot[:m.X.lanes()] {
		if overshoot == 0 {
			continue
		}
		stream := loadStream(m.Streams.state, i)
		for d, limit := range m.Limits {
			// As in a vector, the rule runs on every coordinate, needed or not.
			x := m.X.At(i, d)
			newX, newV := rule.apply(x, m.V.At(i, d), limit, &stream)
			if limit.clamp(x) != x {
				m.X.Set(i, d, newX)
				m.V.Set(i, d, newV)
			}
		}
		storeStream(m.Streams.state, i, stream)
	}
}

func (rule Boundary) apply(x, v float64, limit Limit, stream *Stream) (newX, newV float64) {
	switch rule {
	case Wrap:
		width := limit.Upper - limit.Lower
		laps := math.Floor((x - limit.Lower) / width)
		return limit.clamp(math.FMA(-laps, width, x)), v
	case Redraw:
		return limit.draw(stream), v
	default:
		return limit.clamp(x), 0
	}
}

// clamp returns the nearest value within the limit. NaN becomes Lower.
func (l Limit) clamp(x float64) float64 { return isa.Lesser(isa.Greater(x, l.Lower), l.Upper) }

func (l Limit) draw(stream *Stream) float64 {
	return l.clamp(math.FMA(stream.Float64(), l.Upper-l.Lower, l.Lower))
}
