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

// DivideComplex returns x/y by Smith's method, as Go does. A zero divisor gives infinities.
func DivideComplex(x, y complex128) complex128 {
	a, b, c, d := real(x), imag(x), real(y), imag(y)
	if math.Abs(c) < math.Abs(d) { // divide both by i
		a, b, c, d = b, -a, d, -c
	}
	ratio := d / c
	if d == 0 {
		ratio = d * (1 - 2*float64(int64(math.Float64bits(c)>>63)))
	}
	divisor := c + ratio*d
	return complex((a+b*ratio)/divisor, (b-a*ratio)/divisor)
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
