package table

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// scanNumber reads a number whose digits are not grouped from the start of a
// text, and returns its length, or 0 if there is none. Its value is exactly that
// of [strconv.ParseFloat], which takes longer and has to be told where it ends.
func scanNumber(text string, commaIsMark bool) (n number, length int) {
	start := signLength(text)
	mantissa, end := scanDigits(text, start, 0)
	whole, decimals := end-start, 0
	if end < len(text) && (text[end] == '.' || text[end] == ',' && commaIsMark) {
		n.decimal = pointMark
		if text[end] == ',' {
			n.decimal = commaMark
		}
		mantissa, end = scanDigits(text, end+1, mantissa)
		decimals = end - start - whole - 1
		n.doubtful = decimals == 3 && 1 <= whole && whole <= 3 && text[start] != '0'
	}
	exponent := 0
	switch {
	case whole+decimals == 0:
		return number{}, 0
	case end < len(text) && text[end]|0x20 == 'e':
		exponent, end = scanExponent(text, end+1)
		n.doubtful = false
	case n.decimal == commaMark && decimals == 0:
		return number{}, 0 // the comma is a separator
	}
	if end == 0 || end > longestNumber {
		return number{}, 0
	}

	ok := false
	if whole+decimals <= maxDigits || significantDigits(text[start:], whole+decimals) <= maxDigits {
		n.value, ok = scale(mantissa, exponent-decimals)
	}
	if !ok {
		plain := text[start:end]
		if n.decimal == commaMark {
			plain = plain[:whole] + "." + plain[whole+1:]
		}
		var err error
		if n.value, err = strconv.ParseFloat(plain, 64); err != nil {
			return number{}, 0
		}
	}
	if text[0] == '-' {
		n.value = -n.value
	}
	return n, end
}

// maxDigits always fit in a uint64.
const maxDigits = 19

func signLength(text string) int {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return 1
	}
	return 0
}

// scanDigits appends the digits from text[i] on to a whole number, which may wrap.
func scanDigits(text string, i int, n uint64) (_ uint64, end int) {
	for ; i+8 <= len(text); i += 8 {
		// Take eight at once: check them all, then join pairs, fours and halves.
		const ones = 0x0101010101010101
		word := binary.LittleEndian.Uint64([]byte(text[i:i+8])) - '0'*ones
		if (word|(word+0x76*ones))&(0x80*ones) != 0 {
			break
		}
		word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
		word = (word*100 + word>>16) & 0x0000ffff0000ffff
		n = n*1e8 + (word*1e4+word>>32)&0xffffffff
	}
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		n = 10*n + uint64(text[i]-'0')
	}
	return n, i
}

// scanExponent returns an end of 0 if there are no digits.
func scanExponent(text string, i int) (exponent, end int) {
	const beyondRange = 1 << 20
	start := i + signLength(text[i:])
	size, end := scanDigits(text, start, 0)
	switch {
	case end == start:
		return 0, 0
	case end-start > 6:
		return beyondRange, end
	case text[i] == '-':
		return -int(size), end
	}
	return int(size), end
}

// significantDigits takes the leading zeros from a number's count of digits.
func significantDigits(text string, digits int) int {
	for i := 0; i < len(text) && (text[i] == '0' || text[i] == '.'); i++ {
		if text[i] == '0' {
			digits--
		}
	}
	return digits
}

// powersOfTen are all those that a float64 holds exactly.
var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// powersOfFive are all those below 2⁶³.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// scale returns mantissa × 10^exponent, correctly rounded, if that is easy.
func scale(mantissa uint64, exponent int) (_ float64, ok bool) {
	const exactMantissa, exactPower = 1 << 53, len(powersOfTen) - 1
	switch {
	case mantissa < exactMantissa && -exactPower <= exponent && exponent <= 0:
		return float64(int64(mantissa)) / powersOfTen[-exponent], true
	case mantissa < exactMantissa && 0 < exponent && exponent <= exactPower:
		return float64(int64(mantissa)) * powersOfTen[exponent], true
	case mantissa == 0 || exponent > 0 || -exponent >= len(powersOfFive):
		return 0, false
	}
	// Divide by the power of five to 62 bits or more. The last bit notes any
	// remainder, so that the conversion rounds as it would the exact quotient.
	divisor := powersOfFive[-exponent]
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(divisor)
	quotient, remainder := bits.Div64(mantissa<<up>>2, mantissa<<up<<62, divisor<<down)
	powerOfTwo := math.Float64frombits(uint64(1023+exponent+down-up-62) << 52)
	return float64(int64(quotient|min(remainder, 1))) * powerOfTwo, true
}
