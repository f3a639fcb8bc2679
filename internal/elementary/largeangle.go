package elementary

import (
	"math"
	"math/bits"
)

// SinOfLarge is the slow case of [Sin], which compiled code keeps out of line.
func SinOfLarge(x float64) float64 { return sineAt(reduceLargeAngle(x)) }

// CosOfLarge is the slow case of [Cos].
func CosOfLarge(x float64) float64 { return cosineAt(reduceLargeAngle(x)) }

// TanOfLarge is the slow case of [Tan].
func TanOfLarge(x float64) float64 { return tangentAt(reduceLargeAngle(x)) }

// twoOverPi is the binary expansion of 2/π. Its first word is the whole part.
var twoOverPi = [...]uint64{
	0,
	0xa2f9836e4e441529, 0xfc2757d1f534ddc0, 0xdb6295993c439041, 0xfe5163abdebbc561,
	0xb7246e3a424dd2e0, 0x06492eea09d1921c, 0xfe1deb1cb129a73e, 0xe88235f52ebb4484,
	0xe99c7026b45f7e41, 0x3991d639835339f4, 0x9c845f8bbdf9283b, 0x1ff897ffde05980f,
	0xef2f118b5a0a6d1f, 0x6d367ecf27cb09b7, 0x4f463f669e5fea2d, 0x7527bac7ebe5f17b,
	0x3d0739f78a5292ea, 0x6bfb5fb11f8d5d08, 0x56033046fc7b6bab,
}

// reduceLargeAngle is the reduction of Payne and Hanek. It multiplies x by
// just those 192 bits of 2/π that matter modulo 4.
func reduceLargeAngle(x float64) (r float64, quadrant uint64) {
	if a := math.Abs(x); !(a > largeAngle && a <= math.MaxFloat64) {
		return reduceAngle(x)
	}
	raw := math.Float64bits(math.Abs(x))
	mantissa, exponent := raw&mantissaBits|1<<52, int(raw>>52)-1075

	start := exponent - 2 + 64
	words, shift := twoOverPi[start/64:], start%64
	window := func(i int) uint64 { return words[i]<<shift | words[i+1]>>(64-shift) }
	lowCarry, _ := bits.Mul64(mantissa, window(2))
	high, low := bits.Mul64(mantissa, window(1))
	low, carry := bits.Add64(low, lowCarry, 0)
	high += mantissa*window(0) + carry

	// Two bits of quadrant precede the fraction. Reading that as signed rounds
	// to the nearest quadrant.
	quadrant = high>>62 + high>>61&1
	fraction := int64(high<<2 | low>>62)
	head := float64(fraction>>11) * 0x1p-53
	tail := float64(uint64(fraction)<<53|low<<2>>11) * 0x1p-117
	sum := float64(head) + float64(tail)
	tail = float64(tail) - (sum - float64(head))
	r = math.FMA(sum, halfPi1, math.FMA(sum, halfPi2, tail*halfPi1))
	if x < 0 {
		return -r, -quadrant
	}
	return r, quadrant
}
