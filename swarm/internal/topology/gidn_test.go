package topology

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/internal/kernels/tiles"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
)

func TestGIDNHearsUpToItsLastPlaceInASwarmOfAnySize(t *testing.T) {
	source := random.New(1, random.TopologyStream)
	for _, n := range []int{2, 3, 4, 1025, 1 << 20, math.MaxInt32 - 8} {
		m := n - 1
		for _, order := range newPermutations(2000, m, source) {
			g := randomGIDN{orders: []permutation{order}, heard: 1 + source.IntN(m)}
			for _, place := range []int{0, g.heard - 1, g.heard % m, m - 1} {
				other := 1 + int((int64(g.orders[0].stride)*int64(place)+int64(g.orders[0].start))%int64(m))
				g.numbers = []uint64{uint64(other)}
				leader := []int{-1}
				g.walk(tiles.For(kernel.Backend{}), 0, n, leader)
				if (leader[0] == other) != (place < g.heard) {
					t.Fatalf("with %d of %d heard, place %d gives the leader %d", g.heard, m, place, leader[0])
				}
			}
		}
	}
}
