// Package support is compiled with a user's source. It has the operators of Go that take
// more than a few instructions, and what package elementary needs of math/bits.
package support

import "math"

// DivideUint64 returns x/y by a division that has signs.
func DivideUint64(x, y uint64) uint64 {
	var quotient uint64
	if int64(y) > 0 {
		quotient = uint64(int64(x>>1)/int64(y)) << 1
	}
	if x-quotient*y >= y {
		quotient++
	}
	return quotient
}

// Uint64ToFloat adds two exact halves, so that it rounds once.
func Uint64ToFloat(x uint64) float64 {
	return float64(int64(x>>32))*0x1p32 + float64(int64(x&math.MaxUint32))
}

// FloatToUint64 truncates x.
func FloatToUint64(x float64) uint64 {
	if x < 0x1p63 {
		return uint64(int64(x))
	}
	return uint64(int64(x-0x1p63)) | 1<<63
}

// DivideComplex returns x/y by Smith's method, as Go does.
func DivideComplex(x, y complex128) complex128 {
	a, b, c, d := real(x), imag(x), real(y), imag(y)
	if math.Abs(c) < math.Abs(d) { // divide both by i
		a, b, c, d = b, -a, d, -c
	}
	ratio := d / c
	divisor := c + ratio*d
	re, im := (a+b*ratio)/divisor, (b-a*ratio)/divisor
	if isNaN(re) && isNaN(im) {
		return limitOfQuotient(real(x), imag(x), real(y), imag(y))
	}
	return complex(re, im)
}

// limitOfQuotient is (a+bi) / (c+di) where C99, and so Go, makes that infinite or zero.
func limitOfQuotient(a, b, c, d float64) complex128 {
	scale := math.Float64frombits(infinity)
	switch finiteAbove, finiteBelow := !isNaN(0*a+0*b), !isNaN(0*c+0*d); {
	case c == 0 && d == 0:
		scale = math.Float64frombits(infinity | math.Float64bits(c))
		return complex(scale*a, scale*b)
	case finiteBelow:
		a, b = direction(a), direction(b)
	case finiteAbove && (isInfinite(c) || isInfinite(d)):
		c, d, scale = direction(c), direction(d), 0
	default:
		scale *= 0
	}
	return complex(scale*(a*c+b*d), scale*(b*c-a*d))
}

const infinity = 0x7ff << 52

func isInfinite(x float64) bool { return math.Abs(x) > math.MaxFloat64 }
func isNaN(x float64) bool      { return !(math.Abs(x) >= 0) }

// direction returns 1 for an infinity and otherwise 0, with the sign of x.
func direction(x float64) float64 {
	word := math.Float64bits(x) & (1 << 63)
	if isInfinite(x) {
		word |= math.Float64bits(1)
	}
	return math.Float64frombits(word)
}

// Mul64 returns the 128-bit product of x and y.
func Mul64(x, y uint64) (high, low uint64) {
	const half = math.MaxUint32
	lows := (x & half) * (y & half)
	left := (x>>32)*(y&half) + lows>>32
	right := (x&half)*(y>>32) + left&half
	return (x>>32)*(y>>32) + left>>32 + right>>32, x * y
}

// Add64 returns x + y + carry, and the carry of that.
func Add64(x, y, carry uint64) (sum, carried uint64) {
	sum = x + y + carry
	if sum < x || sum == x && carry != 0 {
		return sum, 1
	}
	return sum, 0
}
