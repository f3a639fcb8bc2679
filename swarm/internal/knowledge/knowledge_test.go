package knowledge

import (
	"fmt"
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
	for name, layout := range layouts {
		for _, dim := range []int{1, 3, 20} {
			for _, widest := range []float64{0, 1e-5, 1e-3, 0.25} {
				t.Run(fmt.Sprintf("%s/%d/%v", name, dim, widest), func(t *testing.T) { compareWithAScan(t, layout, dim, widest) })
			}
		}
	}
}

func compareWithAScan(t *testing.T, layout func(*rand.Rand, float64) float64, dim int, widest float64) {
	const n = 1800
	random, scales := testkit.Random(), make([]float64, dim)
	for d := range scales {
		scales[d] = float64((d + 1) % 4) // some dimensions do not count
	}
	base, records := New(fastest, scales, n/3, widest), kernel.NewMatrix(n, dim)
	var search Search
	point, hits := make([]float64, dim), 0
	for i := range n {
		for d := range point {
			point[d] = layout(random, float64(i)/n)
		}
		if i%3 == 2 { // about a radius from a record
			records.Load(i-1-random.IntN(min(i, 400)), point)
			point[random.IntN(dim)] += widest * (random.Float64() - 0.5)
		}
		radius := []float64{0, widest, widest, widest / 2, widest, 0.5, math.Inf(1)}[i%7]
		want := scan(records, i-base.Len(), i, point, scales, radius)
		if got, ok := base.Nearest(&search, point, radius); ok != (want >= 0) || ok && int(got) != want {
			t.Fatalf("lookup %d: record %v (%v), want %d", i, got, ok, want)
		} else if ok {
			hits++
		}
		records.Store(i, point)
		base.Add(point, float64(i))
	}
	if hits < n/6 || base.Len() > n/3 {
		t.Errorf("%d hits, and %d records are held", hits, base.Len())
	}

	next, want := n-base.Len(), make([]float64, dim)
	for got, value := range base.All {
		records.Load(next, want)
		if int(value) != next || !slices.Equal(got, want) {
			t.Fatalf("record %v is listed in place of %d", value, next)
		}
		next++
	}
}

func TestNothingIsLostAsABaseGrows(t *testing.T) {
	const capacity, batch = 12_000, 7
	coordinate := func(i int) float64 { return float64(i) * []float64{1, 1e-11}[i%2] } // in the table, and in the tree
	for added, held := range map[int]int{4900: 4900, 14_000: 8000} {
		base, positions := New(fastest, []float64{1}, capacity, 1e-6), kernel.NewMatrix(batch, 1)
		for i := range added {
			if i%batch == 0 {
				for lane := range batch {
					positions.Set(lane, 0, coordinate(i+lane))
				}
				base.Stage(positions)
			}
			base.AddStaged(i%batch, float64(i))
		}

		var search Search
		next := added - held
		for point, value := range base.All {
			if found, _ := base.Nearest(&search, point, 0); point[0] != coordinate(next) || int(value) != next || found != value {
				t.Fatalf("record %d is listed as %v at %v, and found as %v", next, value, point, found)
			}
			next++
		}
		if next != added {
			t.Errorf("the list ends at record %d of %d", next, added)
		}
	}
}

// Each of the cells that meet at a corner has a record, and each record is looked up from another cell.
func TestLookupsReachAcrossTheCornersOfCells(t *testing.T) {
	const radius = 1e-4
	for _, dim := range []int{1, 2, 3, 7, 10} {
		scales := slices.Repeat([]float64{1}, dim)
		var search Search
		for sides := range min(1<<dim, 200) {
			base, point, query := New(fastest, scales, 64, radius), make([]float64, dim), make([]float64, dim)
			for d, axis := range base.grid.own {
				edge, side := (5-axis.Phase)/axis.Density, float64(sides>>d&1)-0.5
				point[d], query[d] = edge+side*radius/4, edge-side*radius/4
				if axis.Cell(point[d]) == axis.Cell(query[d]) {
					t.Fatal("the points do not lie across an edge")
				}
			}
			base.Add(point, 7)
			if got, ok := base.Nearest(&search, query, radius); !ok || got != 7 {
				t.Fatalf("in %d-D, the record on sides %b is not found", dim, sides)
			}
		}
	}
}

func TestLookupsEqualAScanAtAnyScale(t *testing.T) {
	sizes := []float64{0, 5e-324, 1e-300, 1e-170, 1e-9, 1, 1 + 0x1p-52, 1e100, 1e300}
	for _, scale := range append(sizes, math.MaxFloat64) {
		for _, radius := range []float64{0, 1e-200, 1e-9, 1, 1e50} {
			scales, n := []float64{scale}, 2*len(sizes)
			base, records := New(fastest, scales, 1000, radius), kernel.NewMatrix(n, 1)
			var search Search
			for i := range n {
				point := []float64{sizes[i/2] * float64(1-i%2*2)}
				want := scan(records, 0, i, point, scales, radius)
				if got, ok := base.Nearest(&search, point, radius); ok != (want >= 0) || ok && int(got) != want {
					t.Errorf("%v at scale %v and radius %v: record %v (%v), want %d", point, scale, radius, got, ok, want)
				}
				records.Store(i, point)
				base.Add(point, float64(i))
			}
		}
	}
}

func TestTheMemoryCapHolds(t *testing.T) {
	const limit = 2 << 20
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	for _, dim := range []int{1, 20, 129} {
		for _, widest := range []float64{1e-6, 1e6} { // for the table, and for the tree
			before, point := heap(), make([]float64, dim)
			base := New(fastest, slices.Repeat([]float64{1}, dim), Capacity(limit, dim), widest)
			for i := range 2 * base.capacity {
				point[0] = float64(i) // in order, which leaves the tree's pages half empty
				base.Add(point, 0)
			}
			if used := heap() - before; used > limit || used < limit/3 {
				t.Errorf("%d records in %d-D take %d bytes", base.Len(), dim, used)
			}
			runtime.KeepAlive(base)
		}
	}
}
