package elementary

import "math"

// The polynomials in this package are Chebyshev fits, listed from the highest
// power down. The hand-written kernels repeat some in math_amd64.h.
var (
	// (sin(r)/r - 1) / r² in r², for |r| <= π/4.
	sinPoly = [...]float64{
		1.5917848524808262e-10, -2.5051127944014188e-08, 2.755731608381636e-06,
		-0.00019841269836722418, 0.008333333333330925, -0.16666666666666666,
	}
	// (cos(r) - 1) / r² in r², for |r| <= π/4.
	cosPoly = [...]float64{
		-1.1382456778061306e-11, 2.0876143827993133e-09, -2.7557317260008837e-07,
		2.480158729874307e-05, -0.0013888888888887382, 0.041666666666666664, -0.5,
	}
	// sin(πr) / r in r², for |r| <= 1/2.
	sinPiPoly = [...]float64{
		7.697826768224191e-07, -2.1903497074626018e-05, 0.0004662998161898394,
		-0.007370430505916944, 0.0821458865731029, -0.5992645293189447,
		2.5501640398773007, -5.167712780049969, 3.141592653589793,
	}
	// (atan(t)/t - 1) / t² in t², for |t| <= tan(π/8).
	atanPoly = [...]float64{
		-0.01917392228554793, 0.03922923713835943, -0.05085365922344248,
		0.05858132894427922, -0.06664509603255386, 0.07692183059894114,
		-0.09090904572487347, 0.11111111015117626, -0.1428571428466482,
		0.19999999999995513, -0.3333333333333333,
	}
)

const (
	// π/2 as the sum of three doubles.
	halfPi1 = 1.5707963267948966
	halfPi2 = 6.123233995736766e-17
	halfPi3 = -1.4973849048591698e-33

	// Adding roundingShift rounds a number to an integer, which then stands in
	// the low bits of the sum.
	roundingShift = 0x1.8p52

	// Beyond largeAngle the three parts of π/2 are not precise enough.
	largeAngle = 0x1p40
)

func horner(x float64, coefficients []float64) float64 {
	sum := coefficients[0]
	for _, c := range coefficients[1:] {
		sum = math.FMA(sum, x, c)
	}
	return sum
}

// Sin returns the sine of x, within 2 units in the last place (ULP).
func Sin(x float64) float64 {
	sine := sineAt(reduceAngle(x))
	if math.Abs(x) > largeAngle {
		sine = SinOfLarge(x)
	}
	return sine
}

// Cos returns the cosine of x, within 2 ULP.
func Cos(x float64) float64 {
	cosine := cosineAt(reduceAngle(x))
	if math.Abs(x) > largeAngle {
		cosine = CosOfLarge(x)
	}
	return cosine
}

// Tan returns the tangent of x, within 4 ULP.
func Tan(x float64) float64 {
	tangent := tangentAt(reduceAngle(x))
	if math.Abs(x) > largeAngle {
		tangent = TanOfLarge(x)
	}
	return tangent
}

// SinPi returns sin(πx), within 3 ULP. It is faster than Sin, and exact at every
// multiple of 1/2, because it needs no approximation of π to reduce x.
func SinPi(x float64) float64 {
	whole := math.RoundToEven(x)
	return withParity(sinPiNearZero(x-whole), whole)
}

// CosPi returns cos(πx), with the accuracy and speed of [SinPi].
func CosPi(x float64) float64 {
	whole := math.RoundToEven(x)
	return withParity(sinPiNearZero(0.5-math.Abs(x-whole)), whole)
}

func sinPiNearZero(r float64) float64 { return float64(r * horner(r*r, sinPiPoly[:])) }

// withParity negates a sine if whole is odd.
func withParity(sine, whole float64) float64 {
	if half := float64(whole * 0.5); half != math.Floor(half) {
		return -sine
	}
	return sine
}

// Atan returns the arctangent of x, within 3 ULP.
func Atan(x float64) float64 {
	// atan(a) = eighths*π/4 + atan(top/bottom), with a quotient near zero.
	a := math.Abs(x)
	top, bottom, eighths := a, 1.0, 0.0
	if a > math.Sqrt2-1 {
		top, bottom, eighths = a-1, a+1, 1
	}
	if a > math.Sqrt2+1 {
		top, bottom, eighths = -1, a, 2
	}
	t := top / bottom
	u := float64(t * t)
	rest := math.FMA(t*u, horner(u, atanPoly[:]), eighths*(halfPi2/2))
	return math.Copysign(math.FMA(eighths, halfPi1/2, t+rest), x)
}

// sineAt returns sin(r + quadrant*π/2).
func sineAt(r float64, quadrant uint64) float64 {
	var sine float64
	if quadrant&1 == 0 {
		sine = sinNearZero(r)
	} else {
		sine = cosNearZero(r)
	}
	if quadrant&2 != 0 {
		return -sine
	}
	return sine
}

func cosineAt(r float64, quadrant uint64) float64 { return sineAt(r, quadrant+1) }

func tangentAt(r float64, quadrant uint64) float64 {
	top, bottom := sinNearZero(r), cosNearZero(r)
	if quadrant&1 != 0 {
		top, bottom = -bottom, top
	}
	return top / bottom
}

func sinNearZero(r float64) float64 {
	u := r * r
	return math.FMA(r*u, horner(u, sinPoly[:]), r)
}

func cosNearZero(r float64) float64 {
	u := r * r
	return math.FMA(horner(u, cosPoly[:]), u, 1)
}

// reduceAngle splits x into r + quadrant*π/2 with |r| about π/4 at most. Only
// the low two bits of quadrant mean anything.
func reduceAngle(x float64) (r float64, quadrant uint64) {
	shifted := math.FMA(x, 2/math.Pi, roundingShift)
	k := shifted - roundingShift
	r = math.FMA(-k, halfPi1, x)
	r = math.FMA(-k, halfPi2, r)
	return math.FMA(-k, halfPi3, r), math.Float64bits(shifted)
}

// Asin returns the arcsine of x, within 5 ULP.
func Asin(x float64) float64 { return Atan(x / math.Sqrt((1-x)*(x+1))) }

// Acos returns the arccosine of x, within 5 ULP.
func Acos(x float64) float64 { return float64(Atan(math.Sqrt((1-x)/(x+1))) * 2) }

// Atan2 returns the angle of the point (x, y), within 3 ULP.
func Atan2(y, x float64) float64 {
	tangent := y / x
	if math.Abs(x) == math.Abs(y) { // which covers 0/0 and Inf/Inf
		tangent = OnlyIf(x, math.Copysign(1, x)*math.Copysign(1, y))
	}
	angle := Atan(tangent)
	if math.Signbit(x) {
		angle += math.Copysign(math.Pi, y)
	}
	return math.Copysign(angle, y)
}
