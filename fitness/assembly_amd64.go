//go:build !purego

package fitness

import "github.com/starling-pso/starling/kernel"

func assemblyFor(backend kernel.Backend) *assembly { return assemblies[backend.String()] }

var assemblies = map[string]*assembly{
	"avx2": {
		shift:  shiftAVX2,
		rotate: rotateAVX2,
		forms: [...]func(out, x, origin, weights []float64) bool{
			sphere: sphereAVX2, rosenbrock: rosenbrockAVX2, rosenbrockPaired: rosenbrockPairedAVX2,
			quadric: quadricAVX2, ackley: ackleyAVX2, griewank: griewankAVX2,
			rastrigin: rastriginAVX2, schwefel: schwefelAVX2, penalizedP8: penalizedP8AVX2,
			penalizedP16: penalizedP16AVX2, schaffer: schafferAVX2, elliptic: ellipticAVX2,
			weierstrass: weierstrassAVX2, griewankRosenbrock: griewankRosenbrockAVX2, expandedSchaffer: expandedSchafferAVX2,
			largestMagnitude: largestMagnitudeAVX2,
		},
	},
	"avx512": {
		shift:  shiftAVX512,
		rotate: rotateAVX512,
		forms: [...]func(out, x, origin, weights []float64) bool{
			sphere: sphereAVX512, rosenbrock: rosenbrockAVX512, rosenbrockPaired: rosenbrockPairedAVX512,
			quadric: quadricAVX512, ackley: ackleyAVX512, griewank: griewankAVX512,
			rastrigin: rastriginAVX512, schwefel: schwefelAVX512, penalizedP8: penalizedP8AVX512,
			penalizedP16: penalizedP16AVX512, schaffer: schafferAVX512, elliptic: ellipticAVX512,
			weierstrass: weierstrassAVX512, griewankRosenbrock: griewankRosenbrockAVX512, expandedSchaffer: expandedSchafferAVX512,
			largestMagnitude: largestMagnitudeAVX512,
		},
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
