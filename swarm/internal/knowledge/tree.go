package knowledge

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

const (
	leafSize = 4 * kernel.Lanes
	noRecord = math.MaxInt
)

// A tree is a k-d tree that grows by splitting its leaves. A leaf is a few
// tiles, which the distance kernel scans.
type tree struct {
	nodes   []node // the root is first
	records int
	spare   []*leaf // from before the tree was emptied
	moved   []float64
}

// A node is a leaf, or else two children that lie on either side of a plane.
// Records on the plane may be in either.
type node struct {
	leaf  *leaf
	plane float64
	dim   int32
	lower int32 // the upper child follows it
}

type leaf struct {
	points  kernel.Matrix
	n       int
	values  [leafSize]float64
	serials [leafSize]int // the order in which the records came
}

func (t *tree) empty() {
	for _, n := range t.nodes {
		if n.leaf != nil {
			t.spare = append(t.spare, n.leaf)
		}
	}
	t.nodes, t.records = t.nodes[:0], 0
}

func (t *tree) newLeaf(dim int) *leaf {
	last := len(t.spare) - 1
	if last < 0 {
		return &leaf{points: kernel.NewMatrix(leafSize, dim)}
	}
	l := t.spare[last]
	t.spare, l.n = t.spare[:last], 0
	return l
}

func (l *leaf) add(point []float64, value float64, serial int) {
	l.points.Store(l.n, point)
	l.values[l.n], l.serials[l.n] = value, serial
	l.n++
}

func (t *tree) add(point []float64, value float64, scales []float64) {
	if len(t.nodes) == 0 {
		t.nodes = append(t.nodes, node{leaf: t.newLeaf(len(point))})
	}
	at, coin := 0, uint64(t.records)*0x9e3779b97f4a7c15
	for t.nodes[at].leaf == nil {
		n := &t.nodes[at]
		at = int(n.lower)
		switch x := point[n.dim]; {
		case x > n.plane:
			at++
		case x == n.plane: // spread evenly, or repeats would grow a chain
			at, coin = at+int(coin>>63), coin<<1
		}
	}
	t.nodes[at].leaf.add(point, value, t.records)
	t.records++
	if t.nodes[at].leaf.n == leafSize {
		t.split(at, scales)
	}
}

// split halves a full leaf across its widest dimension.
func (t *tree) split(at int, scales []float64) {
	lower, upper := t.nodes[at].leaf, t.newLeaf(len(scales))
	dim := lower.widest(scales)

	var order [leafSize]int
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order[:], func(a, b int) int { return cmp.Compare(lower.points.At(a, dim), lower.points.At(b, dim)) })
	var goesUp [leafSize]bool
	for _, i := range order[leafSize/2:] {
		goesUp[i] = true
	}
	t.nodes[at] = node{plane: lower.points.At(order[leafSize/2], dim), dim: int32(dim), lower: int32(len(t.nodes))}
	t.nodes = append(t.nodes, node{leaf: lower}, node{leaf: upper})

	t.moved = slices.Grow(t.moved[:0], len(scales))[:len(scales)]
	lower.n = 0
	for i, up := range goesUp {
		to := lower
		if up {
			to = upper
		}
		lower.points.Load(i, t.moved)
		to.add(t.moved, lower.values[i], lower.serials[i])
	}
}

func (l *leaf) widest(scales []float64) (dim int) {
	widest := 0.0
	for d, scale := range scales {
		low, high := math.Inf(1), math.Inf(-1)
		for i := range l.n {
			low, high = min(low, l.points.At(i, d)), max(high, l.points.At(i, d))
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

// visit searches a cell that is at least a squared distance away.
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

func (s *Search) scan(l *leaf, first int) {
	s.base.backend.Distances(s.distances[:], l.points.Slice(0, l.n), s.point, s.base.scales)
	for i, distance := range s.distances[:l.n] {
		if distance < s.limit || distance == s.limit && first+l.serials[i] < s.serial {
			s.limit, s.serial, s.value = distance, first+l.serials[i], l.values[i]
		}
	}
}
