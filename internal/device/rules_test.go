package device

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

func TestAPairingUsesEachParticleOnce(t *testing.T) {
	random := testkit.Random()
	for n := 2; n < 300; n++ {
		p := NewPairing(n)
		p.Key, p.MeetStride = random.Uint64(), 101 // a prime beyond any number of tiles here
		met := map[int]bool{}
		for i := range n - n/2 { // with the odd one out
			j := p.Rival(i)
			if j < n/2 || j >= n || met[j] {
				t.Fatalf("of %d particles, %d meets %d", n, i, j)
			}
			met[j] = true
		}
		if rest := p.Pairs - p.Bulk(); p.Pairs != n/2 || rest > 2*kernel.Lanes {
			t.Fatalf("%d particles make %d pairs, and %d of those go one by one", n, p.Pairs, rest)
		}
	}
}

// With pairs that are uniformly random, half of them would lie within one of the former halves.
func TestAPairingMixesTheHalves(t *testing.T) {
	const n, rounds = 500, 200
	random, p, alike := testkit.Random(), NewPairing(n), 0
	for range rounds {
		p.Key, p.MixStride, p.MeetStride = random.Uint64(), 7, 11
		var lost [n]bool
		for i := range p.Pairs {
			lost[i] = true
		}
		for i := range p.Bulk() {
			if other, changes := p.MixTile(i &^ (kernel.Lanes - 1)); changes {
				lost[i], lost[other+i%kernel.Lanes] = false, true
			}
		}
		for i, j := range p.MixRest {
			lost[i], lost[j] = lost[j], lost[i]
		}
		for i := range p.Pairs {
			if lost[i] == lost[p.Rival(i)] {
				alike++
			}
		}
	}
	if share := float64(alike) / (rounds * n / 2); math.Abs(share-0.5) > 0.03 {
		t.Errorf("%.2f of the pairs were two winners or two losers", share)
	}
}
