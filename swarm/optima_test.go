package swarm_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

var optimaDrawn = flag.Int("optima", 60, "how many problems with known optima to draw")

// A planted problem has a known optimum.
type planted struct {
	bounds      []swarm.Range
	objective   string
	constraints []string
	optimum     float64
	integers    int
}

// plant draws a convex problem about a point: a sum of weighted squares of linear forms,
// perhaps distorted. Linear constraints pass through the point, and the objective may press
// on them, so that the point is the optimum but no free one.
func plant(random *rand.Rand) planted {
	n := 2 + random.IntN(7)
	p := planted{integers: []int{0, n, n, (n + 1) / 2}[random.IntN(4)], optimum: []float64{0, 0, 37.5, -4e4}[random.IntN(4)]}
	point := make([]float64, n)
	for d := range point {
		point[d] = float64(random.IntN(31) - 15)
		p.bounds = append(p.bounds, swarm.Range{Lower: -20, Upper: 20, Kind: swarm.Integer})
		if d >= p.integers {
			point[d], p.bounds[d].Kind = point[d]+float64(random.IntN(8))/8, swarm.Linear
		}
	}
	form := func(strong int) (text string, atPoint float64) {
		var terms []string
		for d, x := range point {
			weight := float64(random.IntN(11) - 5)
			if d == strong {
				weight = 7
			}
			terms, atPoint = append(terms, fmt.Sprintf("(%v)*x[%d]", weight, d+1)), atPoint+weight*x
		}
		return strings.Join(terms, " + "), atPoint
	}

	var squares []string
	for d := range n {
		text, at := form(d)
		squares = append(squares, fmt.Sprintf("%v*(%s - (%v))^2", math.Pow10(random.IntN(4)), text, at))
	}
	shape := []string{"%s", "%s", "%s", "sqrt(1 + %s) - 1", "100*log(1 + (%s)/100)"}[random.IntN(5)]
	p.objective = fmt.Sprintf(shape+" + (%v)", strings.Join(squares, " + "), p.optimum)
	for range random.IntN(min(n, 3)) {
		text, at := form(random.IntN(n))
		p.constraints = append(p.constraints, fmt.Sprintf("%s %s %v", text, []string{"==", "==", ">="}[random.IntN(3)], at))
		p.objective += fmt.Sprintf(" + %d*(%s - (%v))", 10*random.IntN(2), text, at)
	}
	return p
}

func TestNoEndingIsWrongWithoutAWarning(t *testing.T) {
	t.Parallel()
	var withIntegers, wrongIntegers, right, rightButWarned int
	for seed := range uint64(*optimaDrawn) {
		p := plant(rand.New(rand.NewPCG(seed, 21)))
		problem := written(t, p.bounds, p.objective, p.constraints...)
		if seed%3 == 0 {
			problem = opaque(problem)
		}
		r := minimize(t, problem, swarm.Options{Seed: seed, Threads: 1})
		wrong, warned := math.Abs(r.F-p.optimum) > 1e-4, len(r.Warnings) > 0
		if wrong || warned || r.Evaluations > 2e6 {
			t.Logf("seed %d, %d integers of %d, %d constraints: %v for %v in %d evaluations; %.60q", seed, p.integers, len(p.bounds), len(p.constraints), r.F, p.optimum, r.Evaluations, r.Warnings)
		}
		if wrong && !warned {
			t.Errorf("seed %d is wrong in silence: %+v", seed, p)
		}
		withIntegers, wrongIntegers = withIntegers+count(p.integers > 0), wrongIntegers+count(p.integers > 0 && wrong)
		right, rightButWarned = right+count(!wrong), rightButWarned+count(!wrong && warned)
	}
	t.Logf("%d of %d with integers are wrong, and %d of the %d right ones warn", wrongIntegers, withIntegers, rightButWarned, right)
	if 20*wrongIntegers > withIntegers || 20*rightButWarned > right {
		t.Error("that is more than 1 in 20")
	}
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
