package forms

import (
	"math"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

// A form is a test function before any shift or rotation. The Go code in this
// file specifies each, and forms_amd64.s repeats it bit for bit.
//
// Wherever the textbook has 1 - cos(2πx), the code has 2sin²(πx). That is the
// same function, but it does not cancel near the minimum.

var portableForms = [spec.FormCount]func(x, weights []float64) float64{
	spec.Sphere: sphereGo, spec.Rosenbrock: rosenbrockGo, spec.RosenbrockPaired: rosenbrockPairedGo, spec.Quadric: quadricGo,
	spec.Ackley: ackleyGo, spec.Griewank: griewankGo, spec.Rastrigin: rastriginGo, spec.Schwefel: schwefelGo,
	spec.PenalizedP8: penalizedP8Go, spec.PenalizedP16: penalizedP16Go, spec.Schaffer: schafferGo,
	spec.Elliptic: ellipticGo, spec.Weierstrass: weierstrassGo, spec.GriewankRosenbrock: griewankRosenbrockGo,
	spec.ExpandedSchaffer: expandedSchafferGo, spec.LargestMagnitude: largestMagnitudeGo,
}

func addSquare(sum, x float64) float64 { return math.FMA(x, x, sum) }

func sphereGo(x, _ []float64) (sum float64) {
	for _, x := range x {
		sum = addSquare(sum, x)
	}
	return sum
}

func ellipticGo(x, weights []float64) (sum float64) {
	for d, x := range x {
		sum = math.FMA(x*x, weights[d], sum)
	}
	return sum
}

func quadricGo(x, _ []float64) (sum float64) {
	prefix := 0.0
	for _, x := range x {
		prefix += x
		sum = addSquare(sum, prefix)
	}
	return sum
}

func largestMagnitudeGo(x, _ []float64) (largest float64) {
	for _, x := range x {
		largest = max(largest, math.Abs(x))
	}
	return largest
}

// valley is 100(u² - v)² + (u - 1)².
func valley(u, v float64) float64 {
	across, along := math.FMA(u, u, -v), u-1
	return math.FMA(across*across, 100, along*along)
}

func rosenbrockGo(x, _ []float64) (sum float64) {
	for d := 1; d < len(x); d++ {
		sum += valley(x[d-1], x[d])
	}
	return sum
}

func rosenbrockPairedGo(x, _ []float64) (sum float64) {
	for d := 1; d < len(x); d += 2 {
		sum += valley(x[d-1], x[d])
	}
	return sum
}

func squaresAndSines(x []float64) (squares, sines float64) {
	for _, x := range x {
		squares, sines = addSquare(squares, x), addSquare(sines, kernel.SinPi(x))
	}
	return squares, sines
}

func rastriginGo(x, _ []float64) float64 {
	squares, sines := squaresAndSines(x)
	return math.FMA(sines, 20, squares)
}

func ackleyGo(x, _ []float64) float64 {
	squares, sines := squaresAndSines(x)
	dim := float64(len(x))
	funnel := 1 - kernel.Exp(-0.2*math.Sqrt(squares/dim))
	ripples := 1 - kernel.Exp(-2*(sines/dim))
	return math.FMA(funnel, 20, ripples*math.E)
}

func griewankGo(x, weights []float64) float64 {
	squares, product := 0.0, 1.0
	for d, x := range x {
		squares = addSquare(squares, x)
		product = float64(product * kernel.Cos(x*weights[d]))
	}
	return math.FMA(squares, 1.0/4000, 1-product)
}

// x·sin(√x) peaks at this height.
const schwefelPeak = 418.9828872724337

func schwefelGo(x, _ []float64) (sum float64) {
	for _, x := range x {
		sum += math.FMA(-x, kernel.Sin(math.Sqrt(math.Abs(x))), schwefelPeak)
	}
	return sum
}

// addExcess adds the fourth power of how far |x| is beyond edge.
func addExcess(sum, x, edge float64) float64 {
	excess := max(math.Abs(x)-edge, 0)
	return addSquare(sum, excess*excess)
}

func penalizedP8Go(x, _ []float64) float64 {
	var squares, sines, penalty float64
	previous := 1.0
	for _, x := range x {
		t := float64((x + 1) * 0.25)
		sine := kernel.SinPi(t)
		sines = math.FMA(sine*sine, previous, sines)
		previous = float64(t * t)
		squares += previous
		penalty = addExcess(penalty, x, 10)
	}
	return math.FMA(penalty, 100, math.FMA(sines, 10, squares)*math.Pi/float64(len(x)))
}

func penalizedP16Go(x, _ []float64) float64 {
	var squares, sines, penalty, t float64
	previous := 1.0
	for _, x := range x {
		t = x - 1
		sine := kernel.SinPi(float64(3 * t))
		sines = math.FMA(sine*sine, previous, sines)
		previous = float64(t * t)
		squares += previous
		penalty = addExcess(penalty, x, 5)
	}
	sine := kernel.SinPi(float64(t + t))
	sines = math.FMA(sine*sine, previous, sines)
	return math.FMA(penalty, 100, (squares+sines)*0.1)
}

// rings is Schaffer's F6 of a squared distance from the origin.
func rings(q float64) float64 {
	sine, damping := kernel.Sin(math.Sqrt(q)), math.FMA(q, 0.001, 1)
	return addSquare(-0.5, sine)/(damping*damping) + 0.5
}

func schafferGo(x, _ []float64) float64 { return rings(sphereGo(x, nil)) }

// The expanded forms sum over neighbours in a cycle, from the last and first.

func expandedSchafferGo(x, _ []float64) (sum float64) {
	u := x[len(x)-1]
	for _, v := range x {
		sum += rings(addSquare(u*u, v))
		u = v
	}
	return sum
}

func griewankRosenbrockGo(x, _ []float64) (sum float64) {
	u := x[len(x)-1]
	for _, v := range x {
		t := valley(u, v)
		sum += math.FMA(t*t, 1.0/4000, 1-kernel.Cos(t))
		u = v
	}
	return sum
}

const weierstrassTerms = 21

func weierstrassGo(x, _ []float64) (sum float64) {
	for _, t := range x {
		amplitude := 2.0
		for range weierstrassTerms {
			sine := kernel.SinPi(t)
			sum = math.FMA(sine*sine, amplitude, sum)
			t, amplitude = float64(3*t), amplitude*0.5
		}
	}
	return sum
}
