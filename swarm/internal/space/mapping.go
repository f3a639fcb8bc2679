package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A mapping relates a variable that is not linear to the coordinate in which
// the particles fly: its logarithm, or a real number that rounds to it.
type mapping struct {
	dim int
	tiles.Mapping
}

// newMapping returns the mapping of a variable, and its ranges as coordinates.
func newMapping(dim int, bound, init Range) (m mapping, flightBound, flightInit Range, err error) {
	m = mapping{dim, tiles.Mapping{Exponential: bound.Kind == Log, Lower: bound.Lower, Upper: bound.Upper}}
	switch bound.Kind {
	case Log:
		if bound.Lower <= 0 {
			return m, bound, init, fmt.Errorf("a log scale needs bounds above zero, not from %v", bound.Lower)
		}
		m.Upper = min(m.Upper, Farthest)
		flightInit = Range{Lower: m.encode(init.Lower), Upper: m.encode(init.Upper)}
		return m, Range{Lower: m.encode(m.Lower), Upper: m.encode(m.Upper)}, flightInit, nil
	case Integer:
		// Half a step beyond each end gives the end values an equal share.
		widen := func(r Range) Range { return Range{Lower: math.Ceil(r.Lower) - 0.5, Upper: math.Floor(r.Upper) + 0.5} }
		m.Lower, m.Upper = math.Ceil(m.Lower), math.Floor(m.Upper)
		if math.Ceil(init.Lower) > math.Floor(init.Upper) {
			return m, bound, init, fmt.Errorf("there is no whole number in [%v, %v]", init.Lower, init.Upper)
		}
		return m, widen(bound), widen(init), nil
	}
	return m, bound, init, errors.New("its Kind is not one of Linear, Log and Integer")
}

// encode returns a coordinate that decodes to exactly x. The logarithm loses bits,
// so the values that a user gave are looked up.
func (m *mapping) encode(x float64) float64 {
	if !m.Exponential {
		return x
	}
	coordinate := kernel.Log(x)
	at, found := m.Find(coordinate)
	if !found {
		m.Exact = slices.Insert(m.Exact, at, tiles.Exact{Coordinate: coordinate})
	}
	m.Exact[at].Value = x
	return coordinate
}

// Decode turns a position into the point that the objective sees, in place.
func (sp *Space) Decode(position []float64) {
	for i := range sp.mappings {
		m := &sp.mappings[i]
		position[m.dim] = m.Of(position[m.dim])
	}
}

// Encode undoes Decode, in place. It reports false if another value already has
// one of the coordinates.
func (sp *Space) Encode(point []float64) bool {
	for i := range sp.mappings {
		m := &sp.mappings[i]
		if at, taken := m.Find(kernel.Log(point[m.dim])); taken && m.Exact[at].Value != point[m.dim] {
			return false
		}
		point[m.dim] = sp.Clamp(m.dim, m.encode(point[m.dim]))
	}
	return true
}

// Mappings tells a device how to decode.
func (sp *Space) Mappings() (mappings []device.Mapping) {
	for _, m := range sp.mappings {
		mapping := device.Mapping{Dim: m.dim, Op: kernel.OpRound, Lower: m.Lower, Upper: m.Upper}
		if m.Exponential {
			mapping.Op = kernel.OpExp
		}
		for _, exact := range m.Exact {
			mapping.Keys, mapping.Values = append(mapping.Keys, exact.Coordinate), append(mapping.Values, exact.Value)
		}
		mappings = append(mappings, mapping)
	}
	return mappings
}

// Persist keeps the exact values, to which a knowledge base may have added.
func (sp *Space) Persist(c *store.Codec) {
	for i := range sp.mappings {
		m := &sp.mappings[i]
		var values []float64
		for _, exact := range m.Exact {
			values = append(values, exact.Value)
		}
		slices.Sort(values)
		values = slice.Resize(values, c.Count(len(values), 1))
		c.Floats(values)
		for _, x := range values {
			m.encode(x)
		}
	}
}
