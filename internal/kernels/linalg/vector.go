package linalg

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
)

// Dot returns the inner product of x and as many values of y.
func (k *Kernels) Dot(x, y []float64) float64 {
	require(len(y) >= len(x), "Dot: y is too short")
	sum := 0.0
	for len(x) > callSize {
		sum += k.dot(x[:callSize], y)
		x, y = x[callSize:], y[callSize:]
	}
	return sum + k.dot(x, y)
}

// dotGo keeps a sum for each lane of the even tiles and of the odd ones, and one for what is left over.
func dotGo(x, y []float64) float64 {
	var sums [2 * lanes]float64
	whole, rest := len(x)&^(lanes-1), 0.0
	for i := range whole {
		sums[i%len(sums)] = math.FMA(x[i], y[i], sums[i%len(sums)])
	}
	for i := whole; i < len(x); i++ {
		rest = math.FMA(x[i], y[i], rest)
	}
	for i := range lanes {
		sums[i] += sums[lanes+i]
	}
	return fold((*[lanes]float64)(sums[:])) + rest
}

// fold adds up a row of a tile by halving it.
func fold(s *[lanes]float64) float64 {
	return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}

// AddScaled is dst += by*x, for as many values as dst has.
func (k *Kernels) AddScaled(dst []float64, by float64, x []float64) { k.Blend(dst, 1, by, x) }

// Blend is dst = keep*dst + by*x, for as many values as dst has.
func (k *Kernels) Blend(dst []float64, keep, by float64, x []float64) {
	require(len(x) >= len(dst), "Blend: x is too short")
	for len(dst) > callSize {
		k.blend(dst[:callSize], x, keep, by)
		dst, x = dst[callSize:], x[callSize:]
	}
	k.blend(dst, x, keep, by)
}

func blendGo(dst, x []float64, keep, by float64) {
	for i := range dst {
		dst[i] = math.FMA(by, x[i], keep*dst[i])
	}
}

// Scale is dst *= by.
func (k *Kernels) Scale(dst []float64, by float64) {
	for len(dst) > callSize {
		k.scale(dst[:callSize], by)
		dst = dst[callSize:]
	}
	k.scale(dst, by)
}

func scaleGo(dst []float64, by float64) {
	for i := range dst {
		dst[i] *= by
	}
}

// Multiply is dst = by*x*y, value by value, for as many as dst has.
func (k *Kernels) Multiply(dst []float64, by float64, x, y []float64) {
	require(len(x) >= len(dst) && len(y) >= len(dst), "Multiply: x or y is too short")
	for len(dst) > callSize {
		k.multiplyEach(dst[:callSize], x, y, by)
		dst, x, y = dst[callSize:], x[callSize:], y[callSize:]
	}
	k.multiplyEach(dst, x, y, by)
}

func multiplyEachGo(dst, x, y []float64, by float64) {
	for i := range dst {
		dst[i] = by * x[i] * y[i]
	}
}

// Clamp holds each value of dst between two ends, and reports whether any is at one.
// NaN becomes the lower.
func (k *Kernels) Clamp(dst, lower, upper []float64) (touches bool) {
	require(len(lower) >= len(dst) && len(upper) >= len(dst), "Clamp: the ends are too few")
	for len(dst) > 0 {
		whole := min(len(dst), callSize) &^ (lanes - 1)
		if whole == 0 {
			return clampGo(dst, lower, upper) || touches
		}
		touches = k.clamp(dst[:whole], lower, upper) || touches
		dst, lower, upper = dst[whole:], lower[whole:], upper[whole:]
	}
	return touches
}

func clampGo(dst, lower, upper []float64) (touches bool) {
	for i, x := range dst {
		dst[i] = isa.Lesser(isa.Greater(x, lower[i]), upper[i])
		touches = touches || dst[i] == lower[i] || dst[i] == upper[i]
	}
	return touches
}

// BlendSquares is dst = max(keep*dst + offset + by*x*x, least). Both are padded as by [NewVector].
func (k *Kernels) BlendSquares(dst []float64, keep, offset, by float64, x []float64, least float64) {
	require(len(x) == len(dst) && len(x) > 0 && len(x)%lanes == 0, "BlendSquares: the vectors must fill whole tiles")
	k.blendSquares(dst, x, keep, offset, by, least)
}

func blendSquaresGo(dst, x []float64, keep, offset, by, least float64) {
	for i := range dst {
		dst[i] = isa.Greater(math.FMA(x[i]*x[i], by, math.FMA(keep, dst[i], offset)), least)
	}
}
