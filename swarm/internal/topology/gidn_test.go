package topology

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
)

func TestGIDNHearsUpToItsLastPlaceInASwarmOfAnySize(t *testing.T) {
	source := random.New(1, random.TopologyStream)
	for _, n := range []int{3, 4, 1025, 1 << 20, math.MaxInt32 - 8} {
		for range 2000 {
			m := n - 1
			g := randomGIDN{orders: []permutation{newPermutation(m, source)}, heard: 1 + source.IntN(m)}
			for _, place := range []int{0, g.heard - 1, g.heard % m, m - 1} {
				other := 1 + int((int64(g.orders[0].stride)*int64(place)+int64(g.orders[0].start))%int64(m))
				g.elite = []score.Ranked{{Index: other}}
				leader := []int{-1}
				g.walk(0, n, leader)
				if (leader[0] == other) != (place < g.heard) {
					t.Fatalf("with %d of %d heard, place %d gives the leader %d", g.heard, m, place, leader[0])
				}
			}
		}
	}
}
