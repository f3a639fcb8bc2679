// Package space describes where a search may go: the bounds, kinds and scales of
// the variables, and the constraints with their repair.
package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// Farthest is the largest magnitude of a coordinate. It leaves a step room to
// overshoot without overflowing.
const Farthest = 1e300

// A Description is a problem's variables as the user gave them. See swarm.Problem.
type Description struct {
	Bounds, Init []Range
	Start        [][]float64
	Names        []string
}

// A Range is the interval of one variable.
type Range struct {
	Lower, Upper float64
	Kind         Kind
}

// A Kind says how a variable is searched. The values are those of swarm.Kind.
type Kind uint8

// The kinds of variable.
const (
	Linear Kind = iota
	Log
	Integer
)

// A Space is a problem's variables, checked and in the kernels' terms. Particles
// and searches move a position, which decodes to the point that the objective sees.
type Space struct {
	Limits  []kernel.Limit // of positions and velocities
	Home    []kernel.Limit // of first positions
	Launch  []kernel.Limit // of first velocities
	Scales  []float64      // turn a distance into a share of the width
	Starts  [][]float64    // the user's good points, as positions
	Kinds   []Kind
	Bounded bool

	Logarithms []int // the variables of that kind

	names    []string
	given    []Range // the user's bounds, if any
	extents  []extent
	mappings []mapping // of the variables that are not linear
}

// Dim returns the number of variables.
func (sp *Space) Dim() int { return len(sp.Limits) }

// Name returns what to call a variable in a message.
func (sp *Space) Name(d int) string {
	if sp.names == nil {
		return fmt.Sprintf("x[%d]", d)
	}
	return sp.names[d]
}

// New limits each variable's speed to a share of its width.
func New(p Description, speedShare float64) (*Space, error) {
	bounds, init := slices.Clip(p.Bounds), p.Init
	if len(bounds) == 0 {
		for _, r := range init {
			bounds = append(bounds, Range{math.Inf(-1), math.Inf(1), r.Kind})
			if r.Kind == Log {
				bounds[len(bounds)-1].Lower = 1 / Farthest
			}
		}
	}
	if len(init) == 0 {
		init = bounds
	}
	switch {
	case len(bounds) == 0:
		return nil, errors.New("the problem has no variables: give it bounds")
	case len(init) != len(bounds):
		return nil, fmt.Errorf("the start box has %d variables, but the bounds have %d", len(init), len(bounds))
	case p.Names != nil && len(p.Names) != len(bounds):
		return nil, fmt.Errorf("there are %d names for %d variables", len(p.Names), len(bounds))
	}

	sp := &Space{names: slices.Clone(p.Names), given: slices.Clone(p.Bounds), Bounded: true}
	for d, bound := range bounds {
		if err := sp.add(bound, init[d], speedShare); err != nil {
			return nil, fmt.Errorf("%s: %w", sp.Name(d), err)
		}
	}
	for _, start := range p.Start {
		if err := sp.addStart(start, bounds); err != nil {
			return nil, err
		}
	}
	return sp, nil
}

func checkRanges(bound, init Range) error {
	for _, r := range []Range{bound, init} {
		tooFar := func(end float64) bool { return math.Abs(end) > Farthest && !math.IsInf(end, 0) }
		switch {
		case math.IsNaN(r.Lower) || math.IsNaN(r.Upper):
			return errors.New("a bound is NaN")
		case r.Lower > r.Upper:
			return fmt.Errorf("the lower bound %v is above the upper bound %v", r.Lower, r.Upper)
		case tooFar(r.Lower) || tooFar(r.Upper):
			return fmt.Errorf("steps across the width of [%v, %v] would overflow: keep bounds within ±%v", r.Lower, r.Upper, Farthest)
		}
	}
	switch {
	case init.Lower < bound.Lower || init.Upper > bound.Upper:
		return fmt.Errorf("the start box [%v, %v] is not inside the bounds [%v, %v]", init.Lower, init.Upper, bound.Lower, bound.Upper)
	case math.IsInf(init.Lower, 1) || math.IsInf(init.Upper, -1):
		return fmt.Errorf("there is no finite value in [%v, %v]", init.Lower, init.Upper)
	}
	return nil
}

func (sp *Space) add(bound, init Range, speedShare float64) (err error) {
	if err := checkRanges(bound, init); err != nil {
		return err
	}
	sp.Kinds = append(sp.Kinds, bound.Kind)
	if bound.Kind == Log {
		sp.Logarithms = append(sp.Logarithms, sp.Dim())
	}
	searched, open := init, math.IsInf(init.Upper-init.Lower, 0)
	if open {
		init = usualStart(init, bound.Kind)
	}
	if bound.Kind != Linear {
		var m mapping
		m, bound, init, err = newMapping(sp.Dim(), bound, init)
		if err != nil {
			return err
		}
		sp.mappings = append(sp.mappings, m)
	}

	width, initWidth := bound.Upper-bound.Lower, init.Upper-init.Lower
	if math.IsInf(width, 0) {
		sp.Bounded = false
		width = initWidth
		if width == 0 {
			width = max(1, math.Abs(init.Lower))
		}
	}
	speed := width * speedShare
	if open { // so that a swarm can cross decades
		speed = Farthest
	}
	if !open || sp.Kinds[sp.Dim()] == Log {
		searched = init
	}
	sp.extents = append(sp.extents, newExtent(searched, width, sp.Kinds[sp.Dim()]))

	// First steps are on the scale of the start box, unless that is one point.
	launch := speed
	if initWidth > 0 {
		launch = min(speed, initWidth/2)
	}
	sp.Limits = append(sp.Limits, kernel.Limit{Lower: max(bound.Lower, -Farthest), Upper: min(bound.Upper, Farthest), Speed: speed})
	sp.Scales = append(sp.Scales, scaleOf(width))
	sp.Home = append(sp.Home, kernel.Limit{Lower: init.Lower, Upper: init.Upper})
	sp.Launch = append(sp.Launch, kernel.Limit{Lower: -launch, Upper: launch})
	return nil
}

func (sp *Space) addStart(start []float64, bounds []Range) error {
	if len(start) != sp.Dim() {
		return fmt.Errorf("a start point has %d values for %d variables", len(start), sp.Dim())
	}
	for d, x := range start {
		if bound := bounds[d]; !(x >= bound.Lower && x <= bound.Upper && math.Abs(x) <= Farthest) {
			return fmt.Errorf("%s: the start %v is outside the bounds [%v, %v]", sp.Name(d), x, bound.Lower, bound.Upper)
		}
		if sp.Kinds[d] == Integer && x != math.Floor(x) {
			return fmt.Errorf("%s: the start %v is not a whole number", sp.Name(d), x)
		}
	}
	position := slices.Clone(start)
	for i := range sp.mappings {
		m := &sp.mappings[i]
		position[m.dim] = sp.Clamp(m.dim, m.encode(position[m.dim]))
	}
	sp.Starts = append(sp.Starts, position)
	return nil
}

// CanMove reports whether any variable is not fixed.
func (sp *Space) CanMove() bool {
	return slices.ContainsFunc(sp.Limits, func(l kernel.Limit) bool { return l.Lower < l.Upper })
}

// Continuous reports whether a small step in a dimension changes the point.
func (sp *Space) Continuous(d int) bool {
	return sp.Kinds[d] != Integer && sp.Limits[d].Lower < sp.Limits[d].Upper
}

// HasContinuous reports whether any dimension is.
func (sp *Space) HasContinuous() bool {
	return slices.ContainsFunc(slice.Identity(sp.Dim()), sp.Continuous)
}

// ContinuousBounds returns the user's bounds, with equal ends for a variable that a
// small step does not change.
func (sp *Space) ContinuousBounds() (lower, upper []float64) {
	for _, limit := range sp.Limits {
		lower, upper = append(lower, limit.Lower), append(upper, limit.Upper)
	}
	sp.Decode(lower)
	sp.Decode(upper)
	for d := range upper {
		if !sp.Continuous(d) {
			upper[d] = lower[d]
		}
	}
	return lower, upper
}

// Clamp returns the nearest coordinate within the limits.
func (sp *Space) Clamp(d int, x float64) float64 {
	return min(max(x, sp.Limits[d].Lower), sp.Limits[d].Upper)
}

// Blocks reports whether x is on a wall that a step would go through.
func (sp *Space) Blocks(d int, x, step float64) bool {
	return step < 0 && x == sp.Limits[d].Lower || step > 0 && x == sp.Limits[d].Upper
}

// Mirror reflects x in the walls until it is inside. The direction is -1 after
// an odd number of reflections.
func (sp *Space) Mirror(d int, x float64) (inside, direction float64) {
	limit, wall := sp.Limits[d], sp.Clamp(d, x)
	if wall == x {
		return x, 1
	}
	width := limit.Upper - limit.Lower
	beyond, direction := math.Mod(math.Abs(x-wall), width+width), -1.0
	switch {
	case math.IsNaN(beyond):
		return limit.Lower, 1
	case beyond > width:
		beyond, direction = width+width-beyond, 1
	}
	return sp.Clamp(d, wall-math.Copysign(beyond, x-wall)), direction
}

func scaleOf(width float64) float64 {
	if width == 0 {
		return 0
	}
	return min(1/width, math.MaxFloat64)
}
