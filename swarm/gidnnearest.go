package swarm

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// nearestGIDN grows each neighbourhood by the strangers that are nearest at the
// time, in space or in value. It has to store every link.
type nearestGIDN struct {
	growth
	everywhere
	inSpace bool

	// Each particle's row lists the others: first the heard, then the strangers.
	others [][]uint16
	heard  int

	ruler     ruler
	strangers []ranked
}

func (g *nearestGIDN) allocate(n int) {
	for i := len(g.others); i < n; i++ {
		row := make([]uint16, n-1)
		for k := range row {
			row[k] = uint16((i + 1 + k) % n)
		}
		g.others = append(g.others, row)
	}
}

func (g *nearestGIDN) plan(s *Swarm) {
	p := s.particles
	g.allocate(p.len())
	wanted := g.informants(s)
	if wanted <= g.heard {
		return
	}
	for i, row := range g.others {
		var distances []float64
		if g.inSpace {
			distances = g.ruler.measure(s, i)
		}
		g.strangers = g.strangers[:0]
		for _, j := range row[g.heard:] {
			distance := 0.0
			if g.inSpace {
				distance = distances[j]
			} else if p.scores[i] != p.scores[j] {
				distance = math.Abs(p.scores[i] - p.scores[j])
			}
			g.strangers = append(g.strangers, ranked{distance, int(j)})
		}
		g.adopt(row[g.heard:], wanted-g.heard)
	}
	g.heard = wanted
}

// adopt rewrites a row's strangers so that the nearest few come first.
func (g *nearestGIDN) adopt(row []uint16, few int) {
	if few > 1 {
		slices.SortFunc(g.strangers, ranked.compare)
	} else {
		nearest := slices.Index(g.strangers, slices.MinFunc(g.strangers, ranked.compare))
		g.strangers[0], g.strangers[nearest] = g.strangers[nearest], g.strangers[0]
	}
	for k, stranger := range g.strangers {
		row[k] = uint16(stranger.index)
	}
}

func (g *nearestGIDN) lead(w *worker, first int, leaders []int) {
	for k := range leaders {
		leader := first + k
		for _, j := range g.others[leader][:g.heard] {
			leader = w.swarm.particles.better(leader, int(j))
		}
		leaders[k] = leader
	}
}

// A ruler measures the squared distances between particles' positions, with
// each variable as a share of its width.
type ruler struct {
	point, distances []float64
}

func (r *ruler) measure(s *Swarm, from int) []float64 {
	s.fetchPositions()
	x := s.particles.x
	if r.point == nil {
		r.point, r.distances = make([]float64, x.Dim()), make([]float64, kernel.Padded(x.Len()))
	}
	x.Load(from, r.point)
	s.backend.Distances(r.distances, x, r.point, s.space.scales)
	return r.distances[:x.Len()]
}
