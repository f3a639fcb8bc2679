package swarm

import (
	"errors"
	"fmt"
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A mapping relates a variable that is not linear to the coordinate in which
// the particles fly: its logarithm, or a real number that rounds to it.
type mapping struct {
	dim          int
	kind         Kind
	lower, upper float64 // of the variable

	// The logarithm loses bits, so the values that a user gave are looked up.
	exact map[float64]float64
}

// newMapping returns the mapping of a variable, and its ranges as coordinates.
func newMapping(dim int, bound, init Range) (m mapping, flightBound, flightInit Range, err error) {
	m = mapping{dim: dim, kind: bound.Kind, lower: bound.Lower, upper: bound.Upper}
	switch bound.Kind {
	case Log:
		if bound.Lower <= 0 {
			return m, bound, init, fmt.Errorf("a log scale needs bounds above zero, not from %v", bound.Lower)
		}
		m.upper, m.exact = min(m.upper, farthest), map[float64]float64{}
		flightInit = Range{Lower: m.encode(init.Lower), Upper: m.encode(init.Upper)}
		return m, Range{Lower: m.encode(m.lower), Upper: m.encode(m.upper)}, flightInit, nil
	case Integer:
		// Half a step beyond each end gives the end values an equal share.
		widen := func(r Range) Range { return Range{Lower: math.Ceil(r.Lower) - 0.5, Upper: math.Floor(r.Upper) + 0.5} }
		if m.lower, m.upper = math.Ceil(m.lower), math.Floor(m.upper); math.Ceil(init.Lower) > math.Floor(init.Upper) {
			return m, bound, init, fmt.Errorf("there is no whole number in [%v, %v]", init.Lower, init.Upper)
		}
		return m, widen(bound), widen(init), nil
	}
	return m, bound, init, errors.New("its Kind is not one of Linear, Log and Integer")
}

// encode returns a coordinate that decodes to exactly x.
func (m *mapping) encode(x float64) float64 {
	if m.kind != Log {
		return x
	}
	m.exact[kernel.Log(x)] = x
	return kernel.Log(x)
}

func (m *mapping) op() kernel.Op {
	if m.kind == Log {
		return kernel.OpExp
	}
	return kernel.OpRound
}

// settle finishes decoding a coordinate, given the result of op.
func (m *mapping) settle(coordinate, raw float64) float64 {
	if x, ok := m.exact[coordinate]; ok {
		return x
	}
	return min(max(raw, m.lower), m.upper) + 0 // which turns -0 into 0
}

// decode turns a position into the point that the objective sees, in place.
func (sp *space) decode(position []float64) {
	for i := range sp.mappings {
		m := &sp.mappings[i]
		position[m.dim] = m.settle(position[m.dim], m.op().Of(position[m.dim], 0))
	}
}

// encode undoes decode, in place. It reports false if another value already has
// one of the coordinates.
func (sp *space) encode(point []float64) bool {
	for i := range sp.mappings {
		m := &sp.mappings[i]
		if other, taken := m.exact[kernel.Log(point[m.dim])]; taken && other != point[m.dim] {
			return false
		}
		point[m.dim] = sp.clamp(m.dim, m.encode(point[m.dim]))
	}
	return true
}

// snap moves a position's integer coordinates to the values that they stand for.
func (sp *space) snap(position []float64) {
	for i := range sp.mappings {
		if m := &sp.mappings[i]; m.kind == Integer {
			position[m.dim] = m.settle(0, math.Round(position[m.dim]))
		}
	}
}

// decode returns the points that the objective sees. They are valid until the
// next call.
func (w *worker) decode(positions kernel.Matrix) kernel.Matrix {
	s, n := w.swarm, positions.Len()
	if len(s.space.mappings) == 0 {
		return positions
	}
	if w.decoded.Len() < n {
		w.decoded = kernel.NewMatrix(n, positions.Dim())
	}
	points := w.decoded.Slice(0, n)
	copy(points.Data(), positions.Data())
	w.raw = resize(w.raw, kernel.Padded(n))
	for k := range s.space.mappings {
		m := &s.space.mappings[k]
		for i := range n {
			w.raw[i] = positions.At(i, m.dim)
		}
		s.backend.Apply(m.op(), w.raw, w.raw, w.raw)
		for i := range n {
			points.Set(i, m.dim, m.settle(positions.At(i, m.dim), w.raw[i]))
		}
	}
	return points
}
