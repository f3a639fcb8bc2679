package swarm

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// growth is the schedule of Liu, Howley and Duggan, "Particle Swarm Optimisation
// with Gradually Increasing Directed Neighbourhoods".
type growth struct {
	gamma float64
	base  int
}

// informants returns how many others each particle hears in the coming iteration.
func (g growth) informants(s *Swarm) int {
	// The nudge keeps a product that should be whole from rounding just below.
	n := s.particles.len()
	return min(n-1, int(math.FMA(kernel.Pow(s.passed(), g.gamma), float64(n), 1e-9))+g.base)
}

func buildGIDN(a *algorithm, set *settings) {
	g := growth{set.number("gamma", 2, 0, 100), set.count("b", 3, 0)}
	if choose := set.choice("choose", "random", "nearest", "fitness"); choose == "random" {
		a.topology = &randomGIDN{growth: g, everywhere: everywhere(a.size)}
	} else {
		requireSmall(a, set, "choose="+choose)
		a.topology = &nearestGIDN{growth: g, everywhere: everywhere(a.size), inSpace: choose == "nearest"}
	}
}

// randomGIDN stores no lists, which would take N² memory. Each particle has a
// permutation of the others, and hears the first few.
type randomGIDN struct {
	growth
	everywhere
	orders []permutation
	heard  int

	// The best particles in order, if walking those is the shorter search.
	elite []ranked
}

// A permutation maps a place r to (stride*r + start) mod m, and back.
type permutation struct {
	stride, start     uint32
	inverse, backward uint32
}

type ranked struct {
	score float64
	index int
}

func (a ranked) compare(b ranked) int {
	if a.score != b.score {
		return cmp.Compare(a.score, b.score)
	}
	return a.index - b.index
}

func newPermutation(m int, random *rand.Rand) permutation {
	for {
		stride, start := random.IntN(m), random.IntN(m)
		if inverse, ok := modularInverse(stride, m); ok {
			backward := int64(m-start) * int64(inverse) % int64(m)
			return permutation{uint32(stride), uint32(start), uint32(inverse), uint32(backward)}
		}
	}
}

// modularInverse is the extended algorithm of Euclid.
func modularInverse(a, m int) (inverse int, ok bool) {
	r, nextR, t, nextT := m, a, 0, 1
	for nextR != 0 {
		q := r / nextR
		r, nextR, t, nextT = nextR, r-q*nextR, nextT, t-q*nextT
	}
	return wrap(t, m), r == 1
}

func (g *randomGIDN) plan(s *Swarm) {
	n := s.particles.len()
	if g.orders == nil && n > 1 {
		// The stream is their own, so that the orders depend on the seed alone.
		random := rand.New(new(kernel.NewStream(s.seed, topologyStream)))
		g.orders = make([]permutation, n)
		for i := range g.orders {
			g.orders[i] = newPermutation(n-1, random)
		}
	}

	// A scan of k informants takes k steps. A walk from the best particle down
	// meets one after about n/k, so neither needs much more than √n.
	g.heard, g.elite = g.informants(s), g.elite[:0]
	if k := g.heard; int64(k)*int64(k) > 2*int64(n) {
		g.rankElite(s.particles.bestScores[:n], min(n/k*bits.Len(uint(k)), n))
	}
}

// rankElite sorts the best few. They are enough that a walk rarely runs out.
func (g *randomGIDN) rankElite(scores []float64, few int) {
	elite, cutoff := slices.Grow(g.elite, 2*few), math.NaN()
	for i, score := range scores {
		if score >= cutoff {
			continue
		}
		if elite = append(elite, ranked{score, i}); len(elite) == 2*few {
			slices.SortFunc(elite, ranked.compare)
			elite, cutoff = elite[:few], elite[few-1].score
		}
	}
	slices.SortFunc(elite, ranked.compare)
	g.elite = elite[:min(few, len(elite))]
}

func (g *randomGIDN) lead(w *worker, first int, leaders []int) {
	p := w.swarm.particles
	for k := range leaders {
		if leaders[k] = g.walk(first+k, p.len()); leaders[k] < 0 {
			leaders[k] = g.scan(first+k, p.bestScores[:p.len()])
		}
	}
}

// walk returns the first of the elite that particle i hears, or -1.
func (g *randomGIDN) walk(i, n int) int {
	for _, candidate := range g.elite {
		ahead := candidate.index - i
		if ahead == 0 {
			return i
		}
		ahead += n & (ahead >> (bits.UintSize - 1))
		order := &g.orders[i]
		if (uint64(ahead-1)*uint64(order.inverse)+uint64(order.backward))%uint64(n-1) < uint64(g.heard) {
			return candidate.index
		}
	}
	return -1
}

// scan returns the best of particle i and all that it hears.
func (g *randomGIDN) scan(i int, scores []float64) int {
	leader, lowest, n := i, orderOf(scores[i]), len(scores)
	if g.heard == 0 {
		return i
	}
	stride, other := int(g.orders[i].stride), int(g.orders[i].start)
	for range g.heard {
		j := reduce(i+1+other, n)
		order := orderOf(scores[j])
		// The last term settles a tie for the lower index, without a branch.
		if order+int64((j-leader)>>(bits.UintSize-1)) < lowest {
			leader, lowest = j, order
		}
		other = reduce(other+stride, n-1)
	}
	return leader
}

// reduce returns i modulo n, for an i below 2n.
func reduce(i, n int) int { return i - n + n&((i-n)>>(bits.UintSize-1)) }
