package linalg

import "math"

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

// BlendSquares is dst = max(keep*dst + offset + by*x*x, least). Both are padded as by [NewVector].
func (k *Kernels) BlendSquares(dst []float64, keep, offset, by float64, x []float64, least float64) {
	require(len(x) == len(dst) && len(x) > 0 && len(x)%lanes == 0, "BlendSquares: the vectors must fill whole tiles")
	k.blendSquares(dst, x, keep, offset, by, least)
}

func blendSquaresGo(dst, x []float64, keep, offset, by, least float64) {
	for i := range dst {
		dst[i] = greater(math.FMA(x[i]*x[i], by, math.FMA(keep, dst[i], offset)), least)
	}
}
