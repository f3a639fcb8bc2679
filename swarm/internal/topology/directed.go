package topology

import (
	"slices"

	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/settings"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

type randomDirected struct {
	everywhere
	informants [][maxInformants]int
	counts     []int
}

const maxInformants = 4

// RandomDirected is that of Mohais et al.: each particle has a few random
// informants, and one link moves from one particle to another in each iteration.
func RandomDirected(particles int, _ *settings.Reader) Topology {
	return &randomDirected{everywhere: everywhere(particles)}
}

func (r *randomDirected) Plan(s *State) error {
	n := s.Len()
	most := min(maxInformants, n-1)
	if r.counts == nil {
		r.informants, r.counts = make([][maxInformants]int, n), make([]int, n)
		for i := 0; i < n && most > 0; i++ {
			for range 1 + s.Random.IntN(most) {
				r.link(i, s.Random)
			}
		}
		return nil
	}

	from := r.find(s.Random.IntN(n), func(count int) bool { return count > 1 })
	if from < 0 {
		return nil
	}
	dropped := s.Random.IntN(r.counts[from])
	r.counts[from]--
	r.informants[from][dropped] = r.informants[from][r.counts[from]]
	r.link(r.find(s.Random.IntN(n), func(count int) bool { return count < most }), s.Random)
	return nil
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
func (r *randomDirected) link(i int, source *random.Source) {
	for {
		if j := source.IntN(len(r.counts)); j != i && !slices.Contains(r.informants[i][:r.counts[i]], j) {
			r.informants[i][r.counts[i]] = j
			r.counts[i]++
			return
		}
	}
}

func (r *randomDirected) Lead(s *State, _ *Scratch, first int, leaders []int) {
	for k := range leaders {
		i := first + k
		leaders[k] = s.bestAmong(i, r.informants[i][:r.counts[i]])
	}
}

func (r *randomDirected) Persist(c *store.Codec) {
	if !c.Bool(r.counts != nil) {
		return
	}
	n := int(r.everywhere)
	r.informants, r.counts = slice.Resize(r.informants, n), slice.Resize(r.counts, n)
	store.Indices(c, r.counts, maxInformants+1)
	for i := range r.informants {
		store.Indices(c, r.informants[i][:], n)
	}
}
