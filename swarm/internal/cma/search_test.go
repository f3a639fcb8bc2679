package cma

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/starling-pso/starling/kernel"
)

// The functions are the usual ones for testing CMA-ES. Each has a minimum of zero.
type function func(x []float64) float64

func sphere(x []float64) (sum float64) {
	for _, v := range x {
		sum += v * v
	}
	return sum
}

func ellipsoid(x []float64) (sum float64) {
	weight, ratio := 1.0, math.Pow(1e6, 1/float64(len(x)-1))
	for _, v := range x {
		sum, weight = sum+weight*v*v, weight*ratio
	}
	return sum
}

func cigar(x []float64) float64      { return x[0]*x[0] + 1e6*sphere(x[1:]) }
func discus(x []float64) float64     { return 1e6*x[0]*x[0] + sphere(x[1:]) }
func sharpRidge(x []float64) float64 { return x[0]*x[0] + 100*math.Sqrt(sphere(x[1:])) }

func rosenbrock(x []float64) (sum float64) {
	for i, v := range x[1:] {
		sum += 100*(v-x[i]*x[i])*(v-x[i]*x[i]) + (1-x[i])*(1-x[i])
	}
	return sum
}

func rastrigin(x []float64) (sum float64) {
	for _, v := range x {
		sum += v*v + 10*(1-math.Cos(2*math.Pi*v))
	}
	return sum
}

// slope is lowest in a corner of the box of ±5.
func slope(x []float64) (sum float64) {
	for i, v := range x {
		sum += float64(i+1) * (5 + v*float64(i%2*2-1))
	}
	return sum
}

// wall is lowest where two variables are on walls of the box of ±5.
func wall(x []float64) float64 { return slope(x[:2]) + sphere(x[2:]) }

// shallow barely draws its first variable to the middle of the box.
func shallow(x []float64) float64 { return 1e-6*x[0]*x[0] + sphere(x[1:]) }

// rotated turns a function about the origin, by a reflection for each dimension.
func rotated(f function, dim int) function {
	random, normals, y := rand.New(rand.NewPCG(1, 2)), make([]float64, dim*dim), make([]float64, dim)
	for i := range normals {
		normals[i] = random.NormFloat64()
	}
	return func(x []float64) float64 {
		copy(y, x)
		for normal := range slices.Chunk(normals, dim) {
			along := 0.0
			for d, v := range normal {
				along += v * y[d]
			}
			along *= 2 / sphere(normal)
			for d, v := range normal {
				y[d] -= along * v
			}
		}
		return f(y)
	}
}

func fastest() kernel.Backend { return kernel.Backends()[len(kernel.Backends())-1] }

func repeat(x float64, dim int) []float64 { return slices.Repeat([]float64{x}, dim) }

func box(dim int, lower, upper float64) []kernel.Limit {
	return slices.Repeat([]kernel.Limit{{Lower: lower, Upper: upper}}, dim)
}

// score evaluates a cloud's present points, which must be inside the limits.
func scoreOf(t testing.TB, c *Cloud, f function) []float64 {
	x, scores := make([]float64, len(c.limits)), make([]float64, c.Samples())
	for i := range scores {
		c.Points().Load(i, x)
		for d, limit := range c.limits {
			if !(x[d] >= limit.Lower && x[d] <= limit.Upper) {
				t.Fatalf("generation %d has %v for variable %d, outside %v", c.Generations(), x[d], d, limit)
			}
		}
		scores[i] = f(x)
	}
	return scores
}

func generation(t testing.TB, c *Cloud, f function) {
	c.Sample()
	c.Update(scoreOf(t, c, f), false)
}

// solve returns the evaluations that it takes to reach a target, or more than the budget.
func solve(t testing.TB, c *Cloud, f function, target float64, budget int) int {
	for c.Generations()*c.Samples() <= budget && !c.Degenerate() {
		generation(t, c, f)
		if c.Best() <= target {
			return c.Generations() * c.Samples()
		}
	}
	return budget + 1
}

// The bounds are a little above what this strategy takes, so that the loss of any of its rules shows.
func TestEvaluationsToTarget(t *testing.T) {
	for _, test := range []struct {
		name                 string
		f                    function
		dim, samples         int // no samples stand for the default
		start, spread, limit float64
		most                 int // for the median run
	}{
		{"sphere", sphere, 10, 0, 3, 2, 1e3, 1650},
		{"sphere from afar", sphere, 10, 0, 3, 1e-9, 1e3, 2950},
		{"ellipsoid", rotated(ellipsoid, 10), 10, 0, 3, 2, 1e3, 4300},
		{"ellipsoid of 20", rotated(ellipsoid, 20), 20, 0, 3, 2, 1e3, 13_400},
		{"ellipsoid with many samples", rotated(ellipsoid, 10), 10, 100, 3, 2, 1e3, 13_400},
		{"ellipsoid along the axes", ellipsoid, 20, 0, 3, 2, 1e3, 6500},
		{"cigar", rotated(cigar, 10), 10, 0, 3, 2, 1e3, 4300},
		{"discus", rotated(discus, 10), 10, 0, 3, 2, 1e3, 3350},
		{"sharp ridge", rotated(sharpRidge, 10), 10, 20, 3, 2, 1e3, 8500},
		{"Rosenbrock", rosenbrock, 10, 0, 0, 0.5, 1e3, 5600},
		{"Rastrigin", rotated(rastrigin, 10), 10, 400, 3, 2, 5, 40_000},
		{"corner", slope, 10, 0, 0, 2, 5, 2500},
		{"wall", wall, 10, 0, 3, 2, 5, 1950},
		{"leaving a wall", shallow, 10, 0, -5, 0.1, 5, 3000},
		{"diagonal sphere", sphere, 128, 0, 3, 2, 1e3, 15_000},
		{"diagonal ellipsoid", ellipsoid, 128, 0, 3, 2, 1e3, 36_000},
		{"diagonal corner", slope, 128, 0, 0, 2, 5, 40_000},
	} {
		t.Run(test.name, func(t *testing.T) {
			samples, counts := max(test.samples, DefaultSamples(test.dim)), make([]int, 7)
			for seed := range counts {
				limits, stream := box(test.dim, -test.limit, test.limit), kernel.NewStream(uint64(seed), 0)
				c := New(fastest(), limits, repeat(test.start, test.dim), repeat(test.spread, test.dim), samples, stream)
				counts[seed] = solve(t, c, test.f, 1e-8, 2*test.most)
			}
			slices.Sort(counts)
			t.Logf("%d variables, %d samples: %v", test.dim, samples, counts)
			if median := counts[len(counts)/2]; median > test.most {
				t.Errorf("the median run took %d evaluations, want at most %d", median, test.most)
			}
		})
	}
}
