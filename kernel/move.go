package kernel

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/isa"
)

// A Limit confines one dimension.
type Limit struct {
	Lower, Upper float64 // of the position
	Speed        float64 // the largest magnitude of the velocity
}

// stillSpeed is the speed below which a particle stops. A decaying velocity
// would otherwise stay subnormal for ever, which is slow on some processors.
const stillSpeed = 0x1p-959

// A Motion holds the arguments of [Backend.Move]. Its slices have an element
// for each particle, padding included.
type Motion struct {
	X, V     Matrix // positions and velocities, updated in place
	Best     Matrix // each particle's own best position
	Leader   Matrix // the position that each particle follows
	Push     Matrix // an extra acceleration, or the zero Matrix for none
	Streams  Streams
	Limits   []Limit // one for each dimension
	Boundary Boundary

	// If there are Picks, particle i follows particle Picks[i] of Pool, and Leader
	// is only scratch space. That is faster than a Gather of one's own.
	Picks  []int
	Pool   Matrix
	routes []route // one for each tile

	Inertia   float64
	Cognitive float64
	Social    []float64

	// Overshoot receives how far each particle went beyond its limits in any
	// dimension, or zero if it did not. Under Reflect it is always zero.
	Overshoot []float64
}

// Move advances every particle by one step, with fresh r1 and r2 from [0, 1)
// for each coordinate, and with v held to the speed limit:
//
//	v = Inertia*v + Cognitive*r1*(Best-x) + Social*r2*(Leader-x) + Push
//	x = x + v
//
// It then applies the boundary rule, and reports whether any particle is still
// outside its limits.
func (b Backend) Move(m *Motion) (outside bool) {
	x, lanes := m.X, m.X.lanes()
	require(m.V.covers(x) && m.Best.covers(x) && m.Leader.covers(x) &&
		(len(m.Push.data) == 0 || m.Push.covers(x)) &&
		m.Streams.cover(x) && len(m.Limits) == x.Dim() &&
		len(m.Social) >= lanes && len(m.Overshoot) >= lanes,
		"Move: arguments differ in size")
	if follow := b.kernels().follow; follow != nil && m.isUsual() {
		require(m.Pool.rows == x.rows && len(m.Picks) == lanes, "Move: arguments differ in size")
		require(follow(m), "Move: a pick is outside the swarm")
		return false
	}
	m.routes = m.routes[:0]
	if len(m.Picks) > 0 {
		m.routes = slices.Grow(m.routes, lanes/Lanes)[:lanes/Lanes]
		b.gather(m.Leader.Slice(0, x.Len()), m.Pool, m.Picks, m.routes)
	}
	if len(x.data) == 0 || !b.kernels().move(m) {
		return false
	}
	if m.Boundary != Fly {
		b.kernels().confine[m.Boundary](m)
	}
	return m.Boundary == Fly
}

// isUsual reports whether there are particles that follow picks, reflect, and are not pushed.
func (m *Motion) isUsual() bool {
	return len(m.X.data) > 0 && len(m.Picks) > 0 && m.Boundary == Reflect && len(m.Push.data) == 0
}

// moveGo reflects as it goes, since that rule is the usual one. For the others
// it only measures the overshoot.
func moveGo(m *Motion) (strayed bool) {
	xs, vs, best, leader, push := m.X.data, m.V.data, m.Best.data, m.Leader.data, m.Push.data
	for i, social := range m.Social[:m.X.lanes()] {
		stream := loadStream(m.Streams.state, i)
		overshoot := 0.0
		at := m.X.offset(i)
		for _, limit := range m.Limits {
			word := stream.Uint64()
			x := xs[at]
			v := m.Inertia * vs[at]
			v = math.FMA(-upperDraw(word, m.Cognitive), x-best[at], v)
			v = math.FMA(-lowerDraw(word, social), x-leader[at], v)
			if len(push) > 0 {
				v += push[at]
			}
			if math.Abs(v) < stillSpeed {
				v = 0
			} else {
				v = isa.Greater(isa.Lesser(v, limit.Speed), -limit.Speed)
			}
			x += v

			if wall := limit.clamp(x); m.Boundary != Reflect {
				overshoot = isa.Greater(math.Abs(x-wall), overshoot)
			} else {
				if wall != x {
					v = -v
				}
				x = limit.clamp(math.FMA(2, wall, -x))
			}
			xs[at], vs[at] = x, v
			at += Lanes
		}
		storeStream(m.Streams.state, i, stream)
		m.Overshoot[i] = overshoot
		strayed = strayed || overshoot > 0
	}
	return strayed
}

// Attract sets dst to strength*r*(target-x), with a fresh r from [0, 1) for
// each coordinate. As a [Motion]'s Push, that is a third pull.
func (b Backend) Attract(dst, x Matrix, streams Streams, target []float64, strength float64) {
	require(dst.covers(x) && streams.cover(x) && len(target) == x.Dim(), "Attract: arguments differ in size")
	if len(x.data) > 0 {
		b.kernels().attract(dst, x, streams.state, target, strength)
	}
}

func attractGo(dst, x Matrix, streams []uint64, target []float64, strength float64) {
	for i := range x.lanes() {
		stream := loadStream(streams, i)
		for d, goal := range target {
			dst.Set(i, d, upperDraw(stream.Uint64(), strength)*(goal-x.At(i, d)))
		}
		storeStream(streams, i, stream)
	}
}
