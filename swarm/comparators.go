package swarm

// The topologies that the papers compare their own with.

import (
	"math"
	"math/rand/v2"
	"slices"
)

// fourClusters is four cliques, with one link between each pair of them.
type fourClusters struct{ listed }

func buildFourClusters(a *algorithm, _ *settings) {
	a.topology = &fourClusters{newListed(a.size)}
}

func (c *fourClusters) plan(s *Swarm) {
	p, leaders := s.particles, c.all()
	clusters := min(4, p.len())
	start := func(cluster int) int { return int(int64(cluster) * int64(p.len()) / int64(clusters)) }

	// A cluster's first three members are its envoys to the following clusters.
	envoy := func(from, to int) int { return start(from) + wrap(to-from-1, clusters)%(start(from+1)-start(from)) }
	for from := range clusters {
		fill(leaders[start(from):start(from+1)], p.bestOf(start(from), start(from+1)))
		for to := range clusters {
			if i := envoy(from, to); to != from {
				leaders[i] = p.better(leaders[i], envoy(to, from))
			}
		}
	}
}

// neighbourhoodOperator is Suganthan's: a particle hears all who are within a
// growing share of its distance to the farthest.
type neighbourhoodOperator struct {
	listed
	ruler ruler
}

func buildNeighbourhoodOperator(a *algorithm, set *settings) {
	requireSmall(a, set, a.name)
	a.topology = &neighbourhoodOperator{listed: newListed(a.size)}
}

func (o *neighbourhoodOperator) plan(s *Swarm) {
	p, leaders, share := s.particles, o.all(), math.FMA(3, s.passed(), 0.6)
	if share > 0.9 {
		fill(leaders, p.bestOf(0, p.len()))
		return
	}
	for i := range leaders {
		distances := o.ruler.measure(s, i)
		limit, leader := share*share*slices.Max(distances), i
		for j, distance := range distances {
			if distance < limit {
				leader = p.better(leader, j)
			}
		}
		leaders[i] = leader
	}
}

// randomDirected is that of Mohais et al.: each particle has a few random
// informants, and one link moves from one particle to another in each iteration.
type randomDirected struct {
	everywhere
	informants [][maxInformants]int
	counts     []int
}

const maxInformants = 4

func buildRandomDirected(a *algorithm, _ *settings) {
	a.topology = &randomDirected{everywhere: everywhere(a.size)}
}

func (r *randomDirected) plan(s *Swarm) {
	n, random := s.particles.len(), s.dice
	most := min(maxInformants, n-1)
	if r.counts == nil {
		r.informants, r.counts = make([][maxInformants]int, n), make([]int, n)
		for i := 0; i < n && most > 0; i++ {
			for range 1 + random.IntN(most) {
				r.link(i, random)
			}
		}
		return
	}

	from := r.find(random.IntN(n), func(count int) bool { return count > 1 })
	if from < 0 {
		return
	}
	dropped := random.IntN(r.counts[from])
	r.counts[from]--
	r.informants[from][dropped] = r.informants[from][r.counts[from]]
	r.link(r.find(random.IntN(n), func(count int) bool { return count < most }), random)
}

// find returns the next particle from start on whose count suits, or -1.
func (r *randomDirected) find(start int, suits func(count int) bool) int {
	for k := range r.counts {
		if i := reduce(start+k, len(r.counts)); suits(r.counts[i]) {
			return i
		}
	}
	return -1
}

// link gives particle i one more informant.
func (r *randomDirected) link(i int, random *rand.Rand) {
	for {
		if j := random.IntN(len(r.counts)); j != i && !slices.Contains(r.informants[i][:r.counts[i]], j) {
			r.informants[i][r.counts[i]] = j
			r.counts[i]++
			return
		}
	}
}

func (r *randomDirected) lead(w *worker, first int, leaders []int) {
	for k := range leaders {
		i := first + k
		leaders[k] = w.swarm.particles.bestAmong(i, r.informants[i][:r.counts[i]])
	}
}

// dynamicMultiSwarm is Liang and Suganthan's: tiny swarms that are regrouped at
// random now and then.
type dynamicMultiSwarm struct {
	listed
	size, period int
	order        []int // each run of size particles is a swarm
}

func buildDynamicMultiSwarm(a *algorithm, set *settings) {
	a.topology = &dynamicMultiSwarm{listed: newListed(a.size), size: set.count("size", 3, 1), period: set.count("period", 10, 1)}
}

func (m *dynamicMultiSwarm) plan(s *Swarm) {
	if m.order == nil {
		m.order = identity(s.particles.len())
	}
	if s.iteration%m.period == 0 {
		shuffle(m.order, s.dice)
	}
	for members := range slices.Chunk(m.order, m.size) {
		leader := s.particles.bestAmong(members[0], members)
		for _, i := range members {
			m.all()[i] = leader
		}
	}
}

func shuffle(order []int, random *rand.Rand) {
	random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
}
