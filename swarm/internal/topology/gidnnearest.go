package topology

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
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

	strangers []score.Ranked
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

func (g *nearestGIDN) Plan(s *State) error {
	g.allocate(s.Len())
	wanted := g.informants(s)
	if wanted <= g.heard {
		return nil
	}
	for i, row := range g.others {
		if err := s.Interruption(); err != nil { // the rows so far come out the same again
			return err
		}
		var distances []float64
		if g.inSpace {
			distances = s.Distances(i)
		}
		g.strangers = g.strangers[:0]
		for _, j := range row[g.heard:] {
			distance := 0.0
			if g.inSpace {
				distance = distances[j]
			} else if s.Scores[i] != s.Scores[j] {
				distance = math.Abs(s.Scores[i] - s.Scores[j])
			}
			g.strangers = append(g.strangers, score.Ranked{Score: distance, Index: int(j)})
		}
		g.adopt(row[g.heard:], wanted-g.heard)
	}
	g.heard = wanted
	return nil
}

// adopt rewrites a row's strangers so that the nearest few come first.
func (g *nearestGIDN) adopt(row []uint16, few int) {
	if few > 1 {
		slices.SortFunc(g.strangers, score.Ranked.Compare)
	} else {
		nearest := slices.Index(g.strangers, slices.MinFunc(g.strangers, score.Ranked.Compare))
		g.strangers[0], g.strangers[nearest] = g.strangers[nearest], g.strangers[0]
	}
	for k, stranger := range g.strangers {
		row[k] = uint16(stranger.Index)
	}
}

func (g *nearestGIDN) Lead(s *State, _ *Scratch, first int, leaders []int) {
	for k := range leaders {
		leader := first + k
		for _, j := range g.others[leader][:g.heard] {
			leader = s.better(leader, int(j))
		}
		leaders[k] = leader
	}
}

func (g *nearestGIDN) Persist(c *store.Codec) {
	n := int(g.everywhere)
	g.allocate(n)
	store.Int(c, &g.heard)
	c.Require(g.heard >= 0 && g.heard < n)
	for _, row := range g.others {
		store.Indices(c, row, n)
	}
}
