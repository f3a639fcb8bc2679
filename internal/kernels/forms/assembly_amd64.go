//go:build !purego

package forms

import (
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/internal/spec"
)

var table = isa.Table[Kernels]{isa.Portable: &portable, isa.AVX2: &avx2, isa.AVX512: &avx512}

var avx2 = Kernels{
	shift:  shiftAVX2,
	rotate: rotateAVX2,
	forms: [...]func(out, x, origin, weights []float64) bool{
		spec.Sphere: sphereAVX2, spec.Rosenbrock: rosenbrockAVX2, spec.RosenbrockPaired: rosenbrockPairedAVX2,
		spec.Quadric: quadricAVX2, spec.Ackley: ackleyAVX2, spec.Griewank: griewankAVX2,
		spec.Rastrigin: rastriginAVX2, spec.Schwefel: schwefelAVX2, spec.PenalizedP8: penalizedP8AVX2,
		spec.PenalizedP16: penalizedP16AVX2, spec.Schaffer: schafferAVX2, spec.Elliptic: ellipticAVX2,
		spec.Weierstrass: weierstrassAVX2, spec.GriewankRosenbrock: griewankRosenbrockAVX2, spec.ExpandedSchaffer: expandedSchafferAVX2,
		spec.LargestMagnitude: largestMagnitudeAVX2,
	},
}

var avx512 = Kernels{
	shift:  shiftAVX512,
	rotate: rotateAVX512,
	forms: [...]func(out, x, origin, weights []float64) bool{
		spec.Sphere: sphereAVX512, spec.Rosenbrock: rosenbrockAVX512, spec.RosenbrockPaired: rosenbrockPairedAVX512,
		spec.Quadric: quadricAVX512, spec.Ackley: ackleyAVX512, spec.Griewank: griewankAVX512,
		spec.Rastrigin: rastriginAVX512, spec.Schwefel: schwefelAVX512, spec.PenalizedP8: penalizedP8AVX512,
		spec.PenalizedP16: penalizedP16AVX512, spec.Schaffer: schafferAVX512, spec.Elliptic: ellipticAVX512,
		spec.Weierstrass: weierstrassAVX512, spec.GriewankRosenbrock: griewankRosenbrockAVX512, spec.ExpandedSchaffer: expandedSchafferAVX512,
		spec.LargestMagnitude: largestMagnitudeAVX512,
	},
}

func shiftAVX2(dst, x, origin []float64, scale, offset float64)
func rotateAVX2(dst, x, panels []float64, dim int)
func sphereAVX2(out, x, origin, weights []float64) (ok bool)
func rosenbrockAVX2(out, x, origin, weights []float64) (ok bool)
func rosenbrockPairedAVX2(out, x, origin, weights []float64) (ok bool)
func quadricAVX2(out, x, origin, weights []float64) (ok bool)
func ackleyAVX2(out, x, origin, weights []float64) (ok bool)
func griewankAVX2(out, x, origin, weights []float64) (ok bool)
func rastriginAVX2(out, x, origin, weights []float64) (ok bool)
func schwefelAVX2(out, x, origin, weights []float64) (ok bool)
func penalizedP8AVX2(out, x, origin, weights []float64) (ok bool)
func penalizedP16AVX2(out, x, origin, weights []float64) (ok bool)
func schafferAVX2(out, x, origin, weights []float64) (ok bool)
func ellipticAVX2(out, x, origin, weights []float64) (ok bool)
func weierstrassAVX2(out, x, origin, weights []float64) (ok bool)
func griewankRosenbrockAVX2(out, x, origin, weights []float64) (ok bool)
func expandedSchafferAVX2(out, x, origin, weights []float64) (ok bool)
func largestMagnitudeAVX2(out, x, origin, weights []float64) (ok bool)

func shiftAVX512(dst, x, origin []float64, scale, offset float64)
func rotateAVX512(dst, x, panels []float64, dim int)
func sphereAVX512(out, x, origin, weights []float64) (ok bool)
func rosenbrockAVX512(out, x, origin, weights []float64) (ok bool)
func rosenbrockPairedAVX512(out, x, origin, weights []float64) (ok bool)
func quadricAVX512(out, x, origin, weights []float64) (ok bool)
func ackleyAVX512(out, x, origin, weights []float64) (ok bool)
func griewankAVX512(out, x, origin, weights []float64) (ok bool)
func rastriginAVX512(out, x, origin, weights []float64) (ok bool)
func schwefelAVX512(out, x, origin, weights []float64) (ok bool)
func penalizedP8AVX512(out, x, origin, weights []float64) (ok bool)
func penalizedP16AVX512(out, x, origin, weights []float64) (ok bool)
func schafferAVX512(out, x, origin, weights []float64) (ok bool)
func ellipticAVX512(out, x, origin, weights []float64) (ok bool)
func weierstrassAVX512(out, x, origin, weights []float64) (ok bool)
func griewankRosenbrockAVX512(out, x, origin, weights []float64) (ok bool)
func expandedSchafferAVX512(out, x, origin, weights []float64) (ok bool)
func largestMagnitudeAVX512(out, x, origin, weights []float64) (ok bool)
