package swarm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// farthest is the largest magnitude of a coordinate. It leaves a step room to
// overshoot without overflowing.
const farthest = 1e300

// A space is a problem's variables, checked and in the kernels' terms.
type space struct {
	names    []string
	limits   []kernel.Limit // of positions and velocities
	home     []kernel.Limit // of first positions
	launch   []kernel.Limit // of first velocities
	scales   []float64      // turn a distance into a share of the width
	starts   [][]float64
	kinds    []Kind
	mappings []mapping // of the variables that are not linear
	bounded  bool
}

func (sp *space) dim() int { return len(sp.limits) }

func (sp *space) name(d int) string {
	if sp.names == nil {
		return fmt.Sprintf("x[%d]", d)
	}
	return sp.names[d]
}

// newSpace limits each variable's speed to a share of its width.
func newSpace(p Problem, speedShare float64) (*space, error) {
	bounds, init := slices.Clip(p.Bounds), p.Init
	if len(bounds) == 0 {
		for _, r := range init {
			bounds = append(bounds, Range{math.Inf(-1), math.Inf(1), r.Kind})
			if r.Kind == Log {
				bounds[len(bounds)-1].Lower = 1 / farthest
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

	sp := &space{names: slices.Clone(p.Names), bounded: true}
	for d, bound := range bounds {
		if err := sp.add(bound, init[d], speedShare); err != nil {
			return nil, fmt.Errorf("%s: %w", sp.name(d), err)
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
		tooFar := func(end float64) bool { return math.Abs(end) > farthest && !math.IsInf(end, 0) }
		switch {
		case math.IsNaN(r.Lower) || math.IsNaN(r.Upper):
			return errors.New("a bound is NaN")
		case r.Lower > r.Upper:
			return fmt.Errorf("the lower bound %v is above the upper bound %v", r.Lower, r.Upper)
		case tooFar(r.Lower) || tooFar(r.Upper):
			return fmt.Errorf("steps across the width of [%v, %v] would overflow: keep bounds within ±%v", r.Lower, r.Upper, farthest)
		}
	}
	switch {
	case init.Lower < bound.Lower || init.Upper > bound.Upper:
		return fmt.Errorf("the start box [%v, %v] is not inside the bounds [%v, %v]", init.Lower, init.Upper, bound.Lower, bound.Upper)
	case math.IsInf(init.Lower, 0) || math.IsInf(init.Upper, 0):
		return fmt.Errorf("particles cannot start in [%v, %v]: give finite bounds, or a finite start box", init.Lower, init.Upper)
	}
	return nil
}

func (sp *space) add(bound, init Range, speedShare float64) (err error) {
	if err := checkRanges(bound, init); err != nil {
		return err
	}
	if sp.kinds = append(sp.kinds, bound.Kind); bound.Kind != Linear {
		var m mapping
		if m, bound, init, err = newMapping(sp.dim(), bound, init); err != nil {
			return err
		}
		sp.mappings = append(sp.mappings, m)
	}

	width, initWidth := bound.Upper-bound.Lower, init.Upper-init.Lower
	if math.IsInf(width, 0) {
		sp.bounded = false
		if width = initWidth; width == 0 {
			width = max(1, math.Abs(init.Lower))
		}
	}
	speed := width * speedShare

	// First steps are on the scale of the start box, unless that is one point.
	launch := speed
	if initWidth > 0 {
		launch = min(speed, initWidth/2)
	}
	sp.limits = append(sp.limits, kernel.Limit{Lower: max(bound.Lower, -farthest), Upper: min(bound.Upper, farthest), Speed: speed})
	sp.scales = append(sp.scales, scaleOf(width))
	sp.home = append(sp.home, kernel.Limit{Lower: init.Lower, Upper: init.Upper})
	sp.launch = append(sp.launch, kernel.Limit{Lower: -launch, Upper: launch})
	return nil
}

func (sp *space) addStart(start []float64, bounds []Range) error {
	if len(start) != sp.dim() {
		return fmt.Errorf("a start point has %d values for %d variables", len(start), sp.dim())
	}
	for d, x := range start {
		if bound := bounds[d]; !(x >= bound.Lower && x <= bound.Upper && math.Abs(x) <= farthest) {
			return fmt.Errorf("%s: the start %v is outside the bounds [%v, %v]", sp.name(d), x, bound.Lower, bound.Upper)
		}
		if sp.kinds[d] == Integer && x != math.Floor(x) {
			return fmt.Errorf("%s: the start %v is not a whole number", sp.name(d), x)
		}
	}
	position := slices.Clone(start)
	for i := range sp.mappings {
		m := &sp.mappings[i]
		position[m.dim] = sp.clamp(m.dim, m.encode(position[m.dim]))
	}
	sp.starts = append(sp.starts, position)
	return nil
}

func (sp *space) canMove() bool {
	return slices.ContainsFunc(sp.limits, func(l kernel.Limit) bool { return l.Lower < l.Upper })
}

// continuous reports whether a small step in a dimension changes the point.
func (sp *space) continuous(d int) bool {
	return sp.kinds[d] != Integer && sp.limits[d].Lower < sp.limits[d].Upper
}

func (sp *space) clamp(d int, x float64) float64 {
	return min(max(x, sp.limits[d].Lower), sp.limits[d].Upper)
}

// blocks reports whether x is on a wall that a step would go through.
func (sp *space) blocks(d int, x, step float64) bool {
	return step < 0 && x == sp.limits[d].Lower || step > 0 && x == sp.limits[d].Upper
}

// mirror reflects x in the walls until it is inside. The direction is -1 after
// an odd number of reflections.
func (sp *space) mirror(d int, x float64) (inside, direction float64) {
	limit, wall := sp.limits[d], sp.clamp(d, x)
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
	return sp.clamp(d, wall-math.Copysign(beyond, x-wall)), direction
}

func scaleOf(width float64) float64 {
	if width == 0 {
		return 0
	}
	return min(1/width, math.MaxFloat64)
}
