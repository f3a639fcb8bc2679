package knowledge

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

var fastest, _ = kernel.Select("auto")

// scan is the search with no index. A record's value is its number.
func scan(records kernel.Matrix, from, to int, point, scales []float64, radius float64) (nearest int) {
	var distances [256]float64
	nearest, limit := -1, radius*radius
	for lo := from &^ (kernel.Lanes - 1); lo < to; lo += len(distances) {
		hi := min(lo+len(distances), to)
		fastest.Distances(distances[:], records.Slice(lo, hi), point, scales)
		for i, distance := range distances[:hi-lo] {
			if distance <= limit && lo+i >= from && (distance < limit || nearest < 0) {
				nearest, limit = lo+i, distance
			}
		}
	}
	return nearest
}

// The ways in which records can lie. age goes from 0 to 1 as they arrive.
var layouts = map[string]func(r *rand.Rand, age float64) float64{
	"uniform":    func(r *rand.Rand, _ float64) float64 { return r.Float64() },
	"converging": func(r *rand.Rand, age float64) float64 { return 0.3 + r.NormFloat64()*math.Pow(1e-6, age)/4 },
	"grid":       func(r *rand.Rand, _ float64) float64 { return float64(r.IntN(3)) / 4 },
}

func TestLookupsEqualAScan(t *testing.T) {
	const n = 3000
	for name, layout := range layouts {
		for _, dim := range []int{1, 3, 20} {
			random, scales := testkit.Random(), make([]float64, dim)
			for d := range scales {
				scales[d] = float64((d + 1) % 4) // some dimensions do not count
			}
			base, records := New(fastest, scales, n/3), kernel.NewMatrix(n, dim)
			var search Search
			point, hits := make([]float64, dim), 0
			for i := range n {
				for d := range point {
					point[d] = layout(random, float64(i)/n)
				}
				radius := []float64{0, 1e-3, 0.25, 0.5, math.Inf(1)}[i%5]
				want := scan(records, i-base.Len(), i, point, scales, radius)
				if got, ok := base.Nearest(&search, point, radius); ok != (want >= 0) || ok && int(got) != want {
					t.Fatalf("%s in %d-D, lookup %d: record %v (%v), want %d", name, dim, i, got, ok, want)
				} else if ok {
					hits++
				}
				records.Store(i, point)
				base.Add(point, float64(i))
			}
			if hits < n/6 || base.Len() > n/3 {
				t.Errorf("%s in %d-D: %d hits, and %d records are held", name, dim, hits, base.Len())
			}
		}
	}
}

func TestTheMemoryCapHolds(t *testing.T) {
	const limit = 8 << 20
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	for _, dim := range []int{1, 20} {
		before, point := heap(), make([]float64, dim)
		base := New(fastest, slices.Repeat([]float64{1}, dim), Capacity(limit, dim))
		for i := range 2 * base.capacity {
			point[0] = float64(i * 7919 % 65521)
			base.Add(point, 0)
		}
		if used := heap() - before; used > limit || used < limit/3 {
			t.Errorf("%d records in %d-D take %d bytes", base.Len(), dim, used)
		}
	}
}
