package device

import "github.com/starling-pso/starling/kernel"

// A Rule is a way to move other than the classic one, which follows a leader. It is one of
// the types below, and swarm/internal/move has the specification of each.
type Rule interface{ rule() }

// FIPS pulls a particle to the bests at two or four offsets from it, around the ends too.
// Each pull has the Setup's Cognitive strength.
type FIPS struct{ Offsets []int }

// CLPSO pulls a particle, with the Cognitive strength, to an exemplar that its notes describe.
type CLPSO struct{ Gap int }

// CSO moves the losers of a step's [Pairing], with the Cognitive strength to the swarm's mean
// and the Social one to the winner.
type CSO struct{}

func (FIPS) rule()  {}
func (CLPSO) rule() {}
func (CSO) rule()   {}

// SumTiles is how many tiles are added in order for the mean of a swarm. Their sums are added
// likewise, until one tile is left.
const SumTiles = 16

// A Pairing sets each particle in the first half of a swarm against one in the second. Before
// that, some change halves, so that any two can meet.
//
// The bulk goes a tile at a time: the first Tiles tiles meet as many from Rivals on. The few
// particles that are left go one by one.
type Pairing struct {
	Particles, Pairs int
	Tiles            int
	Rivals           int

	Key                   uint64
	MixStride, MeetStride int // which share no factor with Tiles
}

// NewPairing lays out a swarm. The caller draws the key and the strides.
func NewPairing(particles int) Pairing {
	half := Pairs(particles)
	rivals := kernel.Padded(half)
	return Pairing{Particles: particles, Pairs: half, Rivals: rivals, Tiles: min(half, max(particles-rivals, 0)) / kernel.Lanes}
}

// Pairs returns how many a swarm makes. A lone particle meets itself.
func Pairs(particles int) int { return max(particles/2, 1) }

// Bulk returns the number of pairs that go by tiles.
func (p *Pairing) Bulk() int { return p.Tiles * kernel.Lanes }

// draw returns one of the key's random numbers, by the finaliser of SplitMix64.
func (p *Pairing) draw(index int) uint64 {
	z := p.Key + uint64(index)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// rivalTile maps the first half's tiles one to one onto the second's.
func (p *Pairing) rivalTile(lo, stride int, offset uint32) int {
	tile := (uint64(lo/kernel.Lanes)*uint64(stride) + uint64(offset)) % uint64(p.Tiles)
	return p.Rivals + int(tile)*kernel.Lanes
}

// MixTile returns the start of the tile with which the one from lo changes places, if it does.
func (p *Pairing) MixTile(lo int) (other int, changes bool) {
	return p.rivalTile(lo, p.MixStride, uint32(p.Key>>32)), p.draw(lo)&kernel.Lanes != 0
}

// MixRest yields the changes of place that follow those of the tiles, in order: each particle
// of the first half beyond the bulk, and then any odd one out, with a random particle.
func (p *Pairing) MixRest(yield func(i, j int) bool) {
	for k := p.Bulk(); k < p.Particles-p.Pairs; k++ {
		i := k
		if k == p.Pairs {
			i = p.Rival(k)
		}
		if !yield(i, int(p.draw(k)%uint64(p.Particles))) {
			return
		}
	}
}

// Rival returns whom particle i meets. Rival(Pairs) is the odd one out, if there is one.
func (p *Pairing) Rival(i int) int {
	const lane = kernel.Lanes - 1
	if lo := i &^ lane; i < p.Bulk() {
		return p.rivalTile(lo, p.MeetStride, uint32(p.Key)) + (i^int(p.draw(lo)))&lane
	}
	j := p.Pairs + i - p.Bulk()
	if j >= p.Rivals {
		j += p.Bulk()
	}
	return min(j, p.Particles-1)
}
