package elementary

import "math"

var (
	// (exp(r) - 1 - r) / r², for |r| <= ln(2)/2.
	expPoly = [...]float64{
		2.510038549551032e-08, 2.7620088445409746e-07, 2.7557268459997064e-06,
		2.4801521295954376e-05, 0.00019841269863053618, 0.0013888888917213717,
		0.008333333333330062, 0.04166666666662413, 0.16666666666666669, 0.5000000000000001,
	}
	// (2*atanh(s) - 2s) / s³ in s², for |s| <= (√2-1)/(√2+1).
	logPoly = [...]float64{
		0.13086907887965027, 0.13268746195596595, 0.15386240708969665, 0.18181795621632782,
		0.22222222391887064, 0.2857142857080285, 0.4000000000000088, 0.6666666666666666,
	}
)

const (
	// ln 2 in two parts. The first is short, so an exponent times it is exact.
	ln2Head = 0.6931471805592082
	ln2Tail = 7.371002565167799e-13

	log10EHead = 0.4342944819032518
	log10ETail = 1.098319650216765e-17

	// exp has overflowed or vanished well before this magnitude.
	expLimit = 750

	sqrtHalfBits = 0x3fe6a09e667f3bcd
	oneBits      = 0x3ff << 52
	mantissaBits = 1<<52 - 1
)

// Exp returns e**x, within 2 ULP.
func Exp(x float64) float64 { return expOfSum(x, 0) }

// Log returns the natural logarithm of x, within 1 ULP.
func Log(x float64) float64 {
	head, _ := logParts(x)
	return head
}

// Log10 returns the decimal logarithm of x, within 1 ULP.
func Log10(x float64) float64 {
	head, tail := logParts(x)
	if math.IsInf(head, 0) {
		return head
	}
	return math.FMA(head, log10EHead, math.FMA(head, log10ETail, tail*log10EHead))
}

// Log2 returns the binary logarithm of x, within 3 ULP. It is exact at a power of two.
func Log2(x float64) float64 {
	k := lesser(1023, greater(-1074, Round(float64(Log(x)*math.Log2E))))
	return float64(Log(x/scaled(1, k))*math.Log2E) + k
}

// Log1p returns log(1+x), within 3 ULP. It makes up for what the sum has rounded away.
func Log1p(x float64) float64 {
	sum := x + 1
	lost := (x - (sum - 1)) / sum
	if math.IsNaN(lost) { // at -1 and at infinity
		lost = 0
	}
	return Log(sum) + lost
}

// Expm1 returns e**x - 1, within 3 ULP. In Kahan's quotient, the error of the power cancels.
func Expm1(x float64) float64 {
	power := Exp(x)
	switch plain := power - 1; {
	case !(math.Abs(x) < 1):
		return plain
	case plain != 0:
		return float64(plain * (x / Log(power)))
	}
	return x
}

// Pow returns x**y, within 2 + |y|/32 ULP. Its special cases are those of
// [math.Pow], except that (-Inf)**y is NaN for a fractional y.
func Pow(x, y float64) float64 {
	logHead, logTail := logParts(math.Abs(x))
	head := float64(y * logHead)
	tail := math.FMA(y, logTail, math.FMA(y, logHead, -head))
	if y == 0 || logHead == 0 {
		head, tail = 0, 0
	}
	if !(math.Abs(head) < expLimit) {
		tail = 0
	}
	power := expOfSum(head, tail)
	switch half := float64(y * 0.5); {
	case y != math.Floor(y):
		if x < 0 {
			return math.NaN()
		}
	case half != math.Floor(half):
		return math.Copysign(power, x)
	}
	return power
}

// expOfSum returns exp(head + tail) for a tail that is tiny.
func expOfSum(head, tail float64) float64 {
	k, fraction := expParts(greater(-expLimit, lesser(expLimit, head)), tail)
	return scaled(fraction+1, k)
}

// scaled returns x * 2**k. That power may not be a normal number, so it is applied in halves.
func scaled(x, k float64) float64 {
	half := math.Floor(k * 0.5)
	return float64(x * twoTo(half) * twoTo(k-half))
}

// expParts splits exp(head + tail) into 2**k * (1 + fraction).
func expParts(head, tail float64) (k, fraction float64) {
	k = math.FMA(head, math.Log2E, roundingShift) - roundingShift
	r := math.FMA(-k, ln2Head, head) + math.FMA(-k, ln2Tail, tail)
	return k, math.FMA(horner(r, expPoly[:]), r*r, r)
}

// twoTo returns 2**k for a whole k in the range of normal numbers.
func twoTo(k float64) float64 {
	return math.Float64frombits(math.Float64bits(k+(roundingShift+1023)) << 52)
}

// logParts returns log(x) as a rounded head and a tail that extends it by
// about six bits. The tail means nothing unless the head is finite.
func logParts(x float64) (head, tail float64) {
	switch {
	case x == 0:
		return math.Inf(-1), 0
	case x < 0:
		return math.NaN(), 0
	case !(x <= math.MaxFloat64):
		return x, 0
	}

	// x = m * 2**e, with m between √½ and √2.
	bias := 1023.0
	if x < 0x1p-1022 {
		x, bias = x*0x1p54, 1023+54
	}
	raw := math.Float64bits(x) + (oneBits - sqrtHalfBits)
	m := math.Float64frombits(raw&mantissaBits + sqrtHalfBits)
	e := math.Float64frombits(raw>>52|math.Float64bits(roundingShift)) - (roundingShift + bias) // AVX2 has no conversion

	// log(m) = 2*atanh(s) for s = (m-1)/(m+1), which is kept in two parts.
	top, bottom := m-1, m+1
	inverse := 1 / bottom
	s := float64(top * inverse)
	sTail := float64(math.FMA(-s, m-(bottom-1), math.FMA(-s, bottom, top)) * inverse)
	u := float64(s * s)
	sTail = math.FMA(sTail, u, sTail)
	rest := math.FMA(s*u, horner(u, logPoly[:]), math.FMA(e, ln2Tail, sTail+sTail))

	whole, twice := float64(e*ln2Head), s+s
	sum := whole + twice
	rest += twice - (sum - whole)
	head = sum + rest
	return head, rest - (head - sum)
}
