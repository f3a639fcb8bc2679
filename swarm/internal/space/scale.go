package space

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
)

// A box often reaches decades beyond its answer, where an even scatter would hardly
// look, and then says nothing about a variable's size. This file is what a search
// assumes instead.

// An extent is the range over which a variable is searched.
type extent struct {
	lower, upper float64
	width        float64 // or that of the bounds, if the start box is one point

	anchor  float64 // its point that is nearest to zero
	decades bool    // the anchor is so near zero that smaller boxes about it are worth a look
	vast    bool    // the width is no guide at all
	open    bool    // there is none
}

// vastWidth is how many times its anchor, or 1, a box must span to be no guide.
const vastWidth = 1e5

func newExtent(searched Range, boundsWidth float64, kind Kind) extent {
	e := extent{lower: max(searched.Lower, -Farthest), upper: min(searched.Upper, Farthest)}
	e.open = math.IsInf(searched.Upper-searched.Lower, 0)
	e.width, e.anchor = cmp.Or(e.upper-e.lower, boundsWidth), min(max(0, e.lower), e.upper)
	e.decades = kind != Log && e.lower < e.upper && math.Abs(e.anchor) <= e.width/100
	e.vast = e.decades && e.width > vastWidth*max(math.Abs(e.anchor), 1)
	return e
}

// usualStart returns a start box for a range that is open on a side.
func usualStart(r Range, kind Kind) Range {
	if kind == Log {
		return Range{Lower: r.Lower, Upper: min(max(1e12*r.Lower, 1e6), Farthest)}
	}
	anchor := min(max(0, r.Lower), r.Upper)
	radius := float64(10 * max(math.Abs(anchor), 1))
	return Range{Lower: max(r.Lower, anchor-radius, -Farthest), Upper: min(r.Upper, anchor+radius, Farthest)}
}

// Vast reports whether any variable's box is no guide to its size.
func (sp *Space) Vast() bool {
	return slices.ContainsFunc(sp.extents, func(e extent) bool { return e.vast })
}

// IsVast reports that of one variable.
func (sp *Space) IsVast(d int) bool { return sp.extents[d].vast }

// Unit returns the distance over which to explore a variable from x. That is its
// box's width, if that means anything. It is zero for a fixed variable.
func (sp *Space) Unit(d int, x float64) float64 {
	e := &sp.extents[d]
	if e.vast {
		return 2 * max(math.Abs(x), 1)
	}
	return max(e.width, e.lower-x, x-e.upper)
}

// Size is Unit for a variable that may be as small as it looks.
func (sp *Space) Size(d int, x float64) float64 {
	size := math.Abs(x)
	if size == 0 || sp.Kinds[d] != Linear {
		size = max(size, 1)
	}
	return min(size, sp.Unit(d, x))
}

// Window returns the range over which to scan a variable evenly from x.
func (sp *Space) Window(d int, x float64) (lower, upper float64) {
	e := &sp.extents[d]
	if e.vast || e.lower == e.upper || x < e.lower || x > e.upper {
		return sp.Clamp(d, x-sp.Unit(d, x)), sp.Clamp(d, x+sp.Unit(d, x))
	}
	return e.lower, e.upper
}

// Anchor returns the value of a variable that is nearest to zero, and whether it
// is worth searching the decades towards that.
func (sp *Space) Anchor(d int) (anchor float64, decades bool) {
	return sp.extents[d].anchor, sp.extents[d].decades
}

// DrawDecades returns how many decades a look at other sizes is to span. It is
// mostly a few, and at times dozens.
func DrawDecades(source *random.Source) float64 {
	spans := [...]float64{1, 1, 2, 2, 4, 4, 8, 8, 16, 32}
	return spans[source.IntN(len(spans))]
}

// WholeBox is the decades of a [Space.Zoom] that takes even a vast box as it is, if it has ends.
const WholeBox = -1

// Zoom returns a part of a variable's box about its anchor, smaller by a random number
// of decades up to those given. For a vast box they are counted from 1, either way, or
// from its ends. Zero decades give the plainest guess: the box, or else sizes near 1.
func (sp *Space) Zoom(d int, decades float64, source *random.Source) (lower, upper float64) {
	e := &sp.extents[d]
	if !e.decades || decades == 0 && !e.vast || decades == WholeBox && !e.open {
		return e.lower, e.upper
	}
	decades = math.Abs(decades)
	radius, shrink := max(e.upper-e.anchor, e.anchor-e.lower), float64(-decades*source.Float64())
	if e.vast && (decades == 0 || e.open || source.IntN(3) > 0) {
		radius, shrink = 3*max(math.Abs(e.anchor), 1), math.FMA(2, shrink, decades)
		if decades >= 32 { // even the ends of the doubles get a look
			shrink *= float64(1 + source.IntN(2)*9)
		}
	}
	radius = float64(radius * kernel.Pow(10, shrink))
	return max(e.anchor-radius, e.lower), min(e.anchor+radius, e.upper)
}

// Around returns a box about a vast variable's anchor that is of the size of x.
func (sp *Space) Around(d int, x float64) (lower, upper float64) {
	e := &sp.extents[d]
	if !e.vast {
		return e.lower, e.upper
	}
	radius := float64(2 * sp.Unit(d, x))
	return max(e.anchor-radius, e.lower), min(e.anchor+radius, e.upper)
}

// AppendSizes appends values of a vast variable on both sides of its anchor, n to a side,
// evenly over the decades from 1 to its ends. The offset is from 0 to 1.
func (sp *Space) AppendSizes(dst []float64, d, n int, offset float64) []float64 {
	e := &sp.extents[d]
	for _, reach := range [...]float64{e.lower - e.anchor, e.upper - e.anchor} {
		for i := 0; e.vast && math.Abs(reach) > 1 && i < n; i++ {
			size := kernel.Pow(math.Abs(reach), (float64(i)+offset)/float64(n))
			dst = append(dst, sp.Clamp(d, e.anchor+math.Copysign(size, reach)))
		}
	}
	return dst
}

// Draw sets x to a random position, in a box that is zoomed by up to some decades.
func (sp *Space) Draw(x []float64, decades float64, source *random.Source) {
	for d := range x {
		x[d] = source.Between(sp.Zoom(d, decades, source))
	}
}

// Runaway returns a variable of a position that no bound has kept from going as far as
// numbers allow, or -1.
func (sp *Space) Runaway(position []float64) int {
	const far = Farthest / 1e3
	point := slices.Clone(position)
	sp.Decode(point)
	for d, x := range point {
		bound := Range{Lower: math.Inf(-1), Upper: math.Inf(1)}
		if len(sp.given) > 0 {
			bound = sp.given[d]
		}
		low := x <= -far || sp.Kinds[d] == Log && x <= 1/far
		if low && math.IsInf(bound.Lower, -1) || x >= far && math.IsInf(bound.Upper, 1) {
			return d
		}
	}
	return -1
}
