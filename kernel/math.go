package kernel

import "github.com/starling-pso/starling/internal/elementary"

// Sin returns the sine of x, within 2 units in the last place (ULP).
// Like every function here, it gives the same bits on every machine, which
// those of package math do not.
func Sin(x float64) float64 { return elementary.Sin(x) }

// Cos returns the cosine of x, within 2 ULP.
func Cos(x float64) float64 { return elementary.Cos(x) }

// Tan returns the tangent of x, within 4 ULP.
func Tan(x float64) float64 { return elementary.Tan(x) }

// SinPi returns sin(πx), within 3 ULP. It is faster than Sin, and exact at every
// multiple of 1/2, because it needs no approximation of π to reduce x.
func SinPi(x float64) float64 { return elementary.SinPi(x) }

// CosPi returns cos(πx), with the accuracy and speed of [SinPi].
func CosPi(x float64) float64 { return elementary.CosPi(x) }

// Atan returns the arctangent of x, within 3 ULP.
func Atan(x float64) float64 { return elementary.Atan(x) }

// Tanh returns the hyperbolic tangent of x, within 3 ULP.
func Tanh(x float64) float64 { return elementary.Tanh(x) }

// Exp returns e**x, within 2 ULP.
func Exp(x float64) float64 { return elementary.Exp(x) }

// Log returns the natural logarithm of x, within 1 ULP.
func Log(x float64) float64 { return elementary.Log(x) }

// Log10 returns the decimal logarithm of x, within 1 ULP.
func Log10(x float64) float64 { return elementary.Log10(x) }

// Pow returns x**y, within 2 + |y|/32 ULP. Its special cases are those of
// [math.Pow], except that (-Inf)**y is NaN for a fractional y.
func Pow(x, y float64) float64 { return elementary.Pow(x, y) }
