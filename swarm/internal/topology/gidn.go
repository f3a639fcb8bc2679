package topology

import (
	"math"
	"math/bits"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// growth is the schedule of Liu, Howley and Duggan, "Particle Swarm Optimisation
// with Gradually Increasing Directed Neighbourhoods".
type growth struct {
	gamma float64
	base  int
}

// informants returns how many others each particle hears in the coming iteration.
func (g growth) informants(s *State) int {
	// The nudge keeps a product that should be whole from rounding just below.
	n := s.Len()
	return min(n-1, int(math.FMA(kernel.Pow(s.Passed, g.gamma), float64(n), 1e-9))+g.base)
}

// GIDN gives each particle more and more informants.
func GIDN(particles int, set *settings.Reader) Topology {
	g := growth{set.Number("gamma", 2, 0, 100), set.Count("b", 3, 0)}
	choose := set.Choice("choose", "random", "nearest", "fitness")
	if choose == "random" {
		return &randomGIDN{growth: g, everywhere: everywhere(particles)}
	}
	requireSmall(particles, set, "choose="+choose)
	return &nearestGIDN{growth: g, everywhere: everywhere(particles), inSpace: choose == "nearest"}
}

// randomGIDN stores no lists, which would take N² memory. Each particle has a
// permutation of the others, and hears the first few.
type randomGIDN struct {
	growth
	everywhere
	stateless
	orders []permutation
	heard  int

	// The best particles in order, if walking those is the shorter search.
	elite   []score.Ranked
	numbers []uint64 // theirs
}

func (g *randomGIDN) Plan(s *State) error {
	n := s.Len()
	if g.orders == nil && n > 1 {
		// The stream is their own, so that the orders depend on the seed alone.
		g.orders = newPermutations(n, n-1, random.New(s.Seed, random.TopologyStream))
	}

	// A scan of k informants takes k steps. A walk from the best particle down
	// meets one after about n/k, so neither needs much more than √n.
	g.heard, g.elite = g.informants(s), g.elite[:0]
	if k := g.heard; int64(k)*int64(k) > 2*int64(n) {
		g.rankElite(s.BestScores, min(n/k*bits.Len(uint(k)), n))
	}
	return nil
}

// rankElite sorts the best few. They are enough that a walk rarely runs out.
func (g *randomGIDN) rankElite(scores []float64, few int) {
	elite, cutoff := slices.Grow(g.elite, 2*few), math.NaN()
	for i, own := range scores {
		if own >= cutoff {
			continue
		}
		elite = append(elite, score.Ranked{Score: own, Index: i})
		if len(elite) == 2*few {
			slices.SortFunc(elite, score.Ranked.Compare)
			elite, cutoff = elite[:few], elite[few-1].Score
		}
	}
	slices.SortFunc(elite, score.Ranked.Compare)
	g.elite, g.numbers = elite[:min(few, len(elite))], g.numbers[:0]
	for _, ranked := range g.elite {
		g.numbers = append(g.numbers, uint64(ranked.Index))
	}
}

func (g *randomGIDN) Lead(s *State, _ *Scratch, first int, leaders []int) {
	slice.Fill(leaders, -1)
	if len(g.elite) > 0 {
		g.walk(tiles.For(s.Backend), first, s.Len(), leaders)
	}
	for k, leader := range leaders {
		if leader < 0 {
			leaders[k] = g.scan(first+k, s.BestScores)
		}
	}
}

// walk finds the first of the elite that each particle hears, if it hears any.
//
// Rounding puts a place's fraction too high by less than 2m. Places are over 4m apart,
// since m is below 2³¹, so the comparison is exact.
func (g *randomGIDN) walk(kernels *tiles.Kernels, first, n int, leaders []int) {
	m := uint64(n - 1)
	unheard := uint64(g.heard) * (math.MaxUint64 / m)
	var l tiles.Listeners
	for part := range slices.Chunk(leaders, kernel.Lanes) {
		for lane := range kernel.Lanes {
			i := first + min(lane, len(part)-1)
			order := g.orders[i]
			start := (m - 1 - uint64(order.start) - uint64(i)) * order.inverse
			l.Own[lane], l.Step[lane] = uint64(i), order.inverse
			l.StartHigh[lane], l.StartLow[lane] = start, start+uint64(n)*order.inverse
		}
		heard := kernels.FirstHeard(&l, g.numbers, unheard)
		for lane := range part {
			part[lane] = int(heard[lane])
		}
		first += len(part)
	}
}

// scan returns the best of particle i and all that it hears.
func (g *randomGIDN) scan(i int, scores []float64) int {
	leader, lowest, n := i, score.Order(scores[i]), len(scores)
	if g.heard == 0 {
		return i
	}
	stride, other := int(g.orders[i].stride), int(g.orders[i].start)
	for range g.heard {
		j := reduce(i+1+other, n)
		order := score.Order(scores[j])
		// The last term settles a tie for the lower index. Without a branch, the waits for scores overlap.
		var better int64
		if order+int64((j-leader)>>(bits.UintSize-1)) < lowest {
			better = -1
		}
		leader, lowest = leader+(j-leader)&int(better), min(order, lowest)
		other = reduce(other+stride, n-1)
	}
	return leader
}

// reduce returns i modulo n, for an i below 2n.
func reduce(i, n int) int { return i - n + n&((i-n)>>(bits.UintSize-1)) }
