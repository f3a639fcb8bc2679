package tiles

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// A Law is how bodies pull on each other.
//
// The printed pull, which is the literal one, is mass/distance. It grows without bound
// as a swarm closes in. Otherwise the distance is softened by the partners' own spread,
// and the pull is scaled by it, so it shrinks with the swarm.
type Law struct {
	Strength float64
	Repel    float64 // the distance within which they push instead
	Literal  bool
	Scales   []float64 // of the dimensions, in a distance
}

// Bodies are masses and positions, with one long row for the masses and for each
// dimension. The partners of a tile's bodies are then side by side at any offset.
type Bodies struct {
	values     []float64
	count, dim int
	stride     int // between rows
	margin     int // before the first row and after the last, which lanes read and discard
}

// Load copies some bodies, which form groups of at most a size.
func (k *Kernels) Load(b *Bodies, positions kernel.Matrix, masses []float64, size int) {
	b.count, b.dim = positions.Len(), positions.Dim()
	b.stride, b.margin = kernel.Padded(b.count)|lanes, kernel.Padded(size) // an odd stride spreads rows over the cache
	b.values = resize(b.values, (b.dim+1)*b.stride+2*b.margin)
	copy(b.values[b.margin:], masses[:b.count])
	for first := 0; first < b.count; first += lanes {
		k.spread(b.values[b.margin+b.stride+first:], positions.Slice(first, first+lanes).Data(), b.stride)
	}
}

// spreadGo copies the rows of a tile to a stride apart.
func spreadGo(dst, tile []float64, stride int) {
	for d := range len(tile) / lanes {
		copy(dst[d*stride:][:lanes], tile[d*lanes:])
	}
}

func resize[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

// A Puller finds accelerations, for one goroutine.
type Puller struct {
	kernels  *Kernels
	partners partners
	partial  kernel.Matrix // a tile of which only some lanes are wanted
}

// partners is the work on one tile.
type partners struct {
	Law
	own          []float64 // the Bodies' values
	first        int       // where the tile's masses are in them
	stride, size int
	offsets      []int
	places       row       // of each body in its group
	gaps         []float64 // a tile for each partner: its position less the body's
	weights      []float64 // two rows for each: the squared distance, and the mass, which becomes the pull
	out          []float64
}

// NewPuller returns a puller for bodies that obey a law.
func (k *Kernels) NewPuller(law Law) *Puller {
	return &Puller{kernels: k, partners: partners{Law: law}, partial: kernel.NewMatrix(lanes, len(law.Scales))}
}

// Pull sets the accelerations of the bodies from lo up to hi, which belong to groups of
// a size, the first of which begins at start. Each feels those of its group that
// are at the offsets from it, around the ends. A small group uses only the first few.
func (u *Puller) Pull(accelerations kernel.Matrix, b *Bodies, lo, hi, start, size int, offsets []int) {
	p := &u.partners
	require(b.dim == len(p.Scales) && b.dim == accelerations.Dim() && 0 <= start && start <= lo && hi <= b.count && size <= b.margin,
		"Pull: arguments differ in size")
	p.offsets = p.offsets[:0]
	for _, offset := range offsets[:min(len(offsets), size-1)] {
		p.offsets = append(p.offsets, int(uint(offset)%uint(size)))
	}
	if count := len(p.offsets); len(p.weights) < 2*count*lanes {
		p.gaps, p.weights = kernel.NewMatrix(count*lanes, b.dim).Data(), kernel.NewMatrix(count*lanes, 2).Data()
	}
	p.own, p.stride, p.size = b.values, b.stride, size

	first := lo &^ (lanes - 1)
	place := (first - start + size*lanes) % size
	for ; first < hi; first += lanes {
		for l := range p.places {
			p.places[l] = float64(place)
			place++
			if place == size {
				place = 0
			}
		}
		p.first = b.margin + first
		if first >= lo && first+lanes <= hi {
			u.pullTile(accelerations.Slice(first, first+lanes))
			continue
		}
		u.pullTile(u.partial)
		for i := max(lo, first); i < min(hi, first+lanes); i++ {
			for d := range b.dim {
				accelerations.Set(i, d, u.partial.At(i-first, d))
			}
		}
	}
}

func (u *Puller) pullTile(out kernel.Matrix) {
	p := &u.partners
	p.out = out.Data()
	if len(p.offsets) == 0 {
		clear(p.out)
		return
	}
	u.kernels.gaps(p)
	u.kernels.pulls(p)
	u.kernels.sumPull(p)
}

func gapsGo(p *partners) {
	for k, offset := range p.offsets {
		gaps, weights := p.gaps[k*len(p.out):], p.weights[2*k*lanes:]
		for l, place := range p.places {
			at, ahead, distance := p.first+l, offset, 0.0
			if place >= float64(p.size-offset) {
				ahead -= p.size
			}
			weights[lanes+l] = p.own[at+ahead]
			for d, scale := range p.Scales {
				at += p.stride
				gaps[d*lanes+l] = p.own[at+ahead] - p.own[at]
				scaled := gaps[d*lanes+l] * scale
				distance = math.FMA(scaled, scaled, distance)
			}
			weights[l] = distance
		}
	}
}

func pullsGo(p *partners) {
	for l := range lanes {
		spread, total := 0.0, p.own[p.first+l]
		for k := range p.offsets {
			spread, total = spread+p.weights[2*k*lanes+l], total+p.weights[(2*k+1)*lanes+l]
		}
		spread /= float64(len(p.offsets))

		for k := range p.offsets {
			distance, mass := p.weights[2*k*lanes+l], p.weights[(2*k+1)*lanes+l]
			pull := p.Strength * mass / distance
			if !p.Literal {
				pull = p.Strength * mass / total * (spread / (distance + spread))
			}
			if distance < p.Repel*p.Repel {
				pull = -pull
			}
			if !finite(pull) { // coincident bodies have no pull, and adding -0 changes no sum
				pull = math.Copysign(0, -1)
				for d := range p.Scales {
					p.gaps[k*len(p.out)+d*lanes+l] = 0
				}
			}
			p.weights[(2*k+1)*lanes+l] = pull
		}
	}
}

func sumPullGo(p *partners) {
	clear(p.out)
	for k := range p.offsets {
		pulls := row(p.weights[(2*k+1)*lanes:])
		for i, gap := range p.gaps[k*len(p.out):][:len(p.out)] {
			p.out[i] = math.FMA(pulls[i%lanes], gap, p.out[i])
		}
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
