package knowledge_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/internal/knowledge"
)

const records, queries, dim = 1_000_000, 1000, 20

// uniform returns records in the unit box. A query lies about 0.001 from one.
func uniform() kernel.Matrix {
	points, random := kernel.NewMatrix(records+queries, dim), testkit.Random()
	for i := range points.Len() {
		for d := range dim {
			if points.Set(i, d, random.Float64()); i >= records {
				points.Set(i, d, points.At(i*997%records, d)+random.NormFloat64()*1e-3/math.Sqrt(dim))
			}
		}
	}
	return points
}

// trajectory returns every point that a ring of 1,000 visits, scaled to the unit
// box. The queries are its next iteration.
func trajectory(b *testing.B, function string) kernel.Matrix {
	f, err := fitness.Builtin(function, dim, &fitness.Variant{Shift: true})
	if err != nil {
		b.Fatal(err)
	}
	s, err := swarm.New(swarm.Problem{Objective: f, Bounds: swarm.Box(dim, f.Lower, f.Upper)},
		&swarm.Options{Algorithm: "ring", Particles: queries, Iterations: records})
	if err != nil {
		b.Fatal(err)
	}
	points := kernel.NewMatrix(records+queries, dim)
	for first := 0; first < points.Len(); first += queries {
		for i, x := range s.Ask() {
			for d := range x {
				points.Set(first+i, d, x[d]/(f.Upper-f.Lower))
			}
		}
		if err := s.Step(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
	return points
}

// BenchmarkLookup compares the index with a vectorised scan.
func BenchmarkLookup(b *testing.B) {
	scales, point := slices.Repeat([]float64{1}, dim), make([]float64, dim)
	for _, source := range []string{"uniform", "rastrigin", "sphere"} {
		points := uniform()
		if source != "uniform" {
			points = trajectory(b, source)
		}
		time := func(method string, lookup func()) {
			b.Run(fmt.Sprintf("records=%s/%s", source, method), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					points.Load(records+i*37%queries, point)
					lookup()
				}
			})
		}
		time("scan", func() { knowledge.Scan(points, 0, records, point, scales, 1e-3) })
		for _, radius := range []float64{1e-6, 1e-3, 1e-2, 0.1} {
			var search knowledge.Search
			base := knowledge.New(knowledge.Fastest, scales, 2*records, radius)
			for i := range records {
				points.Load(i, point)
				base.Add(point, float64(i))
			}
			time(fmt.Sprint("radius=", radius), func() { base.Nearest(&search, point, radius) })
		}
	}
}
