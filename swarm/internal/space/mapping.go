package space

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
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
		m.upper, m.exact = min(m.upper, Farthest), map[float64]float64{}
		flightInit = Range{Lower: m.encode(init.Lower), Upper: m.encode(init.Upper)}
		return m, Range{Lower: m.encode(m.lower), Upper: m.encode(m.upper)}, flightInit, nil
	case Integer:
		// Half a step beyond each end gives the end values an equal share.
		widen := func(r Range) Range { return Range{Lower: math.Ceil(r.Lower) - 0.5, Upper: math.Floor(r.Upper) + 0.5} }
		m.lower, m.upper = math.Ceil(m.lower), math.Floor(m.upper)
		if math.Ceil(init.Lower) > math.Floor(init.Upper) {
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

// Decode turns a position into the point that the objective sees, in place.
func (sp *Space) Decode(position []float64) {
	for i := range sp.mappings {
		m := &sp.mappings[i]
		position[m.dim] = m.settle(position[m.dim], m.op().Of(position[m.dim], 0))
	}
}

// Encode undoes Decode, in place. It reports false if another value already has
// one of the coordinates.
func (sp *Space) Encode(point []float64) bool {
	for i := range sp.mappings {
		m := &sp.mappings[i]
		if other, taken := m.exact[kernel.Log(point[m.dim])]; taken && other != point[m.dim] {
			return false
		}
		point[m.dim] = sp.Clamp(m.dim, m.encode(point[m.dim]))
	}
	return true
}

// Snap moves a position's integer coordinates to the values that they stand for.
func (sp *Space) Snap(position []float64) {
	for i := range sp.mappings {
		if m := &sp.mappings[i]; m.kind == Integer {
			position[m.dim] = m.settle(0, math.Round(position[m.dim]))
		}
	}
}

// Mappings tells a device how to decode.
func (sp *Space) Mappings() (mappings []device.Mapping) {
	for _, m := range sp.mappings {
		mapping := device.Mapping{Dim: m.dim, Op: m.op(), Lower: m.lower, Upper: m.upper, Keys: slices.Sorted(maps.Keys(m.exact))}
		for _, key := range mapping.Keys {
			mapping.Values = append(mapping.Values, m.exact[key])
		}
		mappings = append(mappings, mapping)
	}
	return mappings
}

// Persist keeps the exact values, to which a knowledge base may have added.
func (sp *Space) Persist(c *store.Codec) {
	for _, m := range sp.mappings {
		values := slices.Sorted(maps.Values(m.exact))
		values = slice.Resize(values, c.Count(len(values), 1))
		c.Floats(values)
		for _, x := range values {
			m.encode(x)
		}
	}
}
