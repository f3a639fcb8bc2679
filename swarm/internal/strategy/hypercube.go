package strategy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// orthogonalStart gives each swarm a cell of the box, and fills that with a
// Latin hypercube. In every dimension the cells lie side by side, in an order
// of that dimension's own.
type orthogonalStart struct {
	size      int     // particles in a cell
	cellWidth float64 // as a share of the distance between cells

	shares kernel.Matrix // of their cells, from when the points are designed until they are placed
}

// maxHypercube bounds a cost that is quadratic in the particles of one cell.
const maxHypercube = 1024

func readStart(a *Algorithm, set *settings.Reader) {
	choices := []string{"uniform", "hypercube"}
	if a.orthogonal {
		slices.Reverse(choices)
	}
	if set.Choice("start", choices...) == "uniform" {
		return
	}
	o := &orthogonalStart{size: min(a.Size, 64)}
	if a.classic != nil {
		o.size = cmp.Or(a.classic.Topology.Shape().Group, o.size)
	}
	if o.size > maxHypercube {
		set.Fail(fmt.Errorf("start=hypercube takes swarms of at most %d particles, not %d: set a smaller size", maxHypercube, o.size))
	}
	widths := map[string]float64{"touching": 1, "overlapping": 1.5, "gaps": 0.5}
	o.cellWidth = widths[set.Choice("partition", "touching", "overlapping", "gaps")]
	a.placer = o
}

// design draws each cell's hypercube. That takes long, so it comes before the swarm is
// touched, and can be interrupted.
func (o *orthogonalStart) design(r *Run) error {
	x := kernel.NewMatrix(r.Engine.Len(), r.Space.Dim())
	var design hypercube
	for lo := 0; lo < x.Len(); lo += o.size {
		n := min(o.size, x.Len()-lo)
		if err := design.draw(n, x.Dim(), r.Random, r.Interruption); err != nil {
			return err
		}
		design.spread(r.Random)
		for d := range x.Dim() {
			for i, stratum := range design.column(d) {
				x.Set(lo+i, d, (float64(stratum)+r.Random.Float64())/float64(n))
			}
		}
	}
	o.shares = x
	return nil
}

// Place overwrites the particles' positions with the designed points, in their box.
func (o *orthogonalStart) Place(r *Run, p *engine.Particles) {
	x, shares := p.X, o.shares
	o.shares = kernel.Matrix{}
	cells := slice.Identity(slice.Parts(x.Len(), o.size))
	span := float64(len(cells)-1) + o.cellWidth
	for d, side := range p.Home {
		r.Random.Shuffle(cells)
		for i := range x.Len() {
			share := math.FMA(shares.At(i, d), o.cellWidth, float64(cells[i/o.size])) / span
			x.Set(i, d, min(math.FMA(share, side.Upper-side.Lower, side.Lower), side.Upper))
		}
	}
}

// A hypercube is n points that take each of n strata once in every dimension.
type hypercube struct {
	n, dim    int
	strata    []int // dimension after dimension
	distances []int // squared, between all pairs
}

func (h *hypercube) column(d int) []int { return h.strata[d*h.n : (d+1)*h.n] }
func (h *hypercube) row(i int) []int    { return h.distances[i*h.n : (i+1)*h.n] }

func (h *hypercube) draw(n, dim int, source *random.Source, interruption func() error) error {
	if h.n != n {
		*h = hypercube{n, dim, slices.Repeat(slice.Identity(n), dim), make([]int, n*n)}
	}
	clear(h.distances)
	for d := range dim {
		if err := interruption(); err != nil {
			return err
		}
		column := h.column(d)
		source.Shuffle(column)
		for i, a := range column {
			row := h.row(i)
			for j, b := range column {
				row[j] += (a - b) * (a - b)
			}
		}
	}
	return nil
}

// spread makes the design maximin, by swapping two points' strata in one
// dimension whenever that leaves the two farther from their nearest neighbour.
func (h *hypercube) spread(source *random.Source) {
	const triesPerPoint = 20
	for try := range triesPerPoint * h.n {
		column, a, b := h.column(source.IntN(h.dim)), try%h.n, source.IntN(h.n)
		fromA, fromB := h.row(a), h.row(b)
		change := func(j int) int { return (column[b] - column[a]) * (column[a] + column[b] - 2*column[j]) }

		before, after := math.MaxInt, math.MaxInt
		for j := range h.n {
			if j != a && j != b {
				before, after = min(before, fromA[j], fromB[j]), min(after, fromA[j]+change(j), fromB[j]-change(j))
			}
		}
		if after <= before {
			continue
		}
		for j := range h.n {
			if j != a && j != b {
				fromA[j], fromB[j] = fromA[j]+change(j), fromB[j]-change(j)
				h.row(j)[a], h.row(j)[b] = fromA[j], fromB[j]
			}
		}
		column[a], column[b] = column[b], column[a]
	}
}
