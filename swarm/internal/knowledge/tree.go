package knowledge

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A tree is a k-d tree that grows by splitting its leaves. A leaf is a page
// of tiles, which the distance kernel scans.
type tree struct {
	nodes []node // the root is first
	moved []float64
}

// A node is a leaf, or else two children that lie on either side of a plane.
// Records on the plane may be in either.
type node struct {
	leaf  *page
	plane float64
	dim   int32
	lower int32 // the upper child follows it
}

func (t *tree) empty(s *stock) {
	for _, n := range t.nodes {
		if n.leaf != nil {
			s.takeBack(n.leaf)
		}
	}
	t.nodes = t.nodes[:0]
}

func (t *tree) add(s *stock, r record, scales []float64) {
	if len(t.nodes) == 0 {
		t.nodes = append(t.nodes, node{leaf: s.page()})
	}
	at, coin := 0, uint64(r.serial)*0x9e3779b97f4a7c15
	for {
		n := &t.nodes[at]
		switch {
		case n.leaf == nil:
			at = int(n.lower)
			switch x := r.point[n.dim]; {
			case x > n.plane:
				at++
			case x == n.plane: // spread evenly, or repeats would grow a chain
				at, coin = at+int(coin>>63), coin<<1
			}
		case n.leaf.n == pageSize:
			t.split(s, at, r.point, scales)
		default:
			n.leaf.addColumn(r)
			return
		}
	}
}

// split cuts a full leaf across its widest dimension, to make room for a point. With
// that, both parts are at least half full. The other part is the fuller, since a
// drifting swarm will add no more to it.
func (t *tree) split(s *stock, at int, point, scales []float64) {
	lower, upper := t.nodes[at].leaf, s.page()
	dim := widest(lower, scales)

	var order [pageSize]score.Ranked
	for i := range order {
		order[i] = score.Ranked{Score: lower.points.At(i, dim), Index: i}
	}
	slices.SortFunc(order[:], score.Ranked.Compare)
	cut := pageSize / 2
	switch {
	case point[dim] > order[cut+1].Score:
		cut++
	case point[dim] < order[cut-1].Score:
		cut--
	}
	var goesUp [pageSize]bool
	for _, ranked := range order[cut:] {
		goesUp[ranked.Index] = true
	}
	t.nodes[at] = node{plane: order[cut].Score, dim: int32(dim), lower: int32(len(t.nodes))}
	t.nodes = append(t.nodes, node{leaf: lower}, node{leaf: upper})

	// The last record fills the place of each that goes up.
	t.moved = slice.Resize(t.moved, len(scales))
	for i, up := range slices.Backward(goesUp[:]) {
		if up {
			upper.addColumn(lower.column(i, t.moved))
			lower.n--
			lower.setColumn(i, lower.column(lower.n, t.moved))
		}
	}
}

// widest returns the dimension in which a full leaf is the most spread.
func widest(leaf *page, scales []float64) (dim int) {
	widest := 0.0
	for d, scale := range scales {
		low, high := math.Inf(1), math.Inf(-1)
		for at := d * kernel.Lanes; at < len(leaf.points.Data()); at += len(scales) * kernel.Lanes {
			x := (*[kernel.Lanes]float64)(leaf.points.Data()[at:])
			low = min(low, min(min(x[0], x[1]), min(x[2], x[3]), min(x[4], x[5]), min(x[6], x[7])))
			high = max(high, max(max(x[0], x[1]), max(x[2], x[3]), max(x[4], x[5]), max(x[6], x[7])))
		}
		if width := (high - low) * scale; width > widest {
			dim, widest = d, width
		}
	}
	return dim
}

// search offers s the tree's records, whose serial numbers start at first.
func (t *tree) search(s *Search, first int) {
	if len(t.nodes) > 0 {
		t.visit(s, 0, 0, first)
	}
}

// visit searches a box that is at least a squared distance away.
func (t *tree) visit(s *Search, at int32, distance float64, first int) {
	n := &t.nodes[at]
	if n.leaf != nil {
		s.scan(n.leaf, first)
		return
	}
	near, far := n.lower, n.lower+1
	gap := float64((s.point[n.dim] - n.plane) * s.base.scales[n.dim])
	if gap > 0 {
		near, far = far, near
	}
	t.visit(s, near, distance, first)

	// The bound is summed in another order than a distance is. The margin makes
	// sure that rounding never prunes a record that a scan would find.
	const margin, underflow = 1 - 1e-9, 1e-300
	before := s.gaps[n.dim]
	distance = math.FMA(gap, gap, math.FMA(-before, before, distance))
	if !(math.FMA(distance, margin, -underflow) > s.limit) {
		s.gaps[n.dim] = gap
		t.visit(s, far, distance, first)
		s.gaps[n.dim] = before
	}
}

func (s *Search) scan(l *page, first int) {
	s.base.backend.Distances(s.distances[:], l.points.Slice(0, l.n), s.point, s.base.scales)
	for i, distance := range s.distances[:l.n] {
		s.offer(distance, first, l, i)
	}
}
