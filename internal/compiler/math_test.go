package compiler_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
	"github.com/starling-pso/starling/internal/testkit"
)

// A function of package math or cmplx is to be within relative*|Go's value| + absolute of Go's.
type function struct {
	of                 any
	relative, absolute float64
	hasPoles           bool                   // at which any value will do
	skips              func(x []float64) bool // where Go's own value is poor, or is not promised
}

func functions() (all []function) {
	add := func(like function, each ...any) {
		for _, like.of = range each {
			all = append(all, like)
		}
	}
	const ulps = 1e-15
	anyOf := func(is func(size float64) bool) func([]float64) bool {
		return func(x []float64) bool {
			return slices.ContainsFunc(x, func(x float64) bool { return x != 0 && is(math.Abs(x)) })
		}
	}
	subnormal := anyOf(func(size float64) bool { return size < 0x1p-1022 })
	tiny := anyOf(func(size float64) bool { return size < 0.01 })
	nearOverflow := anyOf(func(size float64) bool { return size > 709 && size < 711 })
	extreme := anyOf(func(size float64) bool { return !(size > 0.01 && size < 30) })
	add(function{}, math.Abs, math.Ceil, math.Copysign, math.Dim, math.Floor, math.FMA, math.Frexp, math.Ilogb, math.Inf, math.IsInf,
		math.IsNaN, math.Ldexp, math.Logb, math.Max, math.Min, math.Mod, math.Modf, math.Nextafter, math.Remainder, math.Round,
		math.RoundToEven, math.Sqrt, math.Trunc, cmplx.Conj, cmplx.IsInf, cmplx.IsNaN)
	add(function{relative: ulps}, math.Acosh, math.Asinh, math.Atan, math.Atanh, math.Cbrt, math.Erf, math.Exp2,
		math.Expm1, math.Hypot, math.Log1p, math.Pow10, math.Tanh, cmplx.Abs)
	add(function{relative: 4 * ulps, skips: nearOverflow}, math.Exp, math.Erfc, math.Sinh, math.Cosh)
	add(function{relative: ulps, absolute: ulps, skips: subnormal}, math.Log, math.Log2, math.Log10, math.Atan2, cmplx.Phase, cmplx.Polar)
	add(function{relative: 4 * ulps, absolute: ulps}, math.Asin, math.Acos, math.Sin, math.Cos, math.Sincos, math.Tan)
	add(function{relative: 1e-13}, math.Gamma, math.Erfinv)
	add(function{relative: 1e-13, skips: subnormal}, math.Pow)
	add(function{relative: 1e-13, absolute: 1e-14, skips: subnormal}, math.Lgamma, math.J0, math.Y0, math.Y1, math.Yn)
	add(function{relative: 1e-13, absolute: 1e-14, skips: tiny}, math.Erfcinv, math.J1, math.Jn) // Go's J1 drops a tiny x's sign
	add(function{relative: 1e-13, absolute: 1e-14, skips: extreme}, cmplx.Acos, cmplx.Acosh, cmplx.Asin, cmplx.Asinh,
		cmplx.Cos, cmplx.Cosh, cmplx.Exp, cmplx.Log, cmplx.Log10, cmplx.Pow, cmplx.Rect, cmplx.Sin, cmplx.Sinh, cmplx.Sqrt)
	add(function{relative: 1e-13, absolute: 1e-14, skips: extreme, hasPoles: true}, cmplx.Atan, cmplx.Atanh, cmplx.Cot, cmplx.Tan, cmplx.Tanh)
	return all
}

func TestMathAgreesWithGo(t *testing.T) {
	t.Parallel()
	for _, f := range functions() {
		call := reflect.ValueOf(f.of)
		name := strings.TrimPrefix(runtime.FuncForPC(call.Pointer()).Name(), "math/")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text, dim, parts := sourceCalling(name, call.Type())
			points := pointsOfAllSizes(dim)
			results := make([][]outcome, parts)
			for k := range results {
				results[k] = translate(t, text, fmt.Sprint("Part", k), 4).run(way{Limits: optimise.Usual}, points)
			}
			for i, x := range points {
				if f.skips != nil && f.skips(x) {
					continue
				}
				want, size := callWith(call, x)
				for k, w := range want {
					if got := results[k][i]; !got.same(outcome{value: w}) && !f.isNear(got.value, w, size) {
						t.Fatalf("part %d of %s%v is %v, and in Go %v", k, name, x[:dim], got, w)
					}
				}
			}
		})
	}
}

// isNear allows for the rounding of a result whose largest part has some size.
func (f function) isNear(got, want, size float64) bool {
	if f.hasPoles && !(math.Abs(want) < 1e15 && size < 1e15) {
		return true
	}
	return f.relative > 0 && !math.IsInf(want, 0) && math.Abs(got-want) <= f.relative*size+f.absolute+1e-320
}

// sourceCalling returns a source with an entry for each real part of a function's results.
func sourceCalling(name string, signature reflect.Type) (text string, dim, parts int) {
	forms := map[reflect.Kind]struct {
		argument string
		parts    []string
	}{
		reflect.Float64:    {"x[%[1]d]", []string{"%s"}},
		reflect.Int:        {"whole(x[%[1]d])", []string{"float64(%s)"}},
		reflect.Bool:       {"", []string{"number(%s)"}},
		reflect.Complex128: {"complex(x[%[1]d], x[%[1]d+1])", []string{"real(%s)", "imag(%s)"}},
	}
	var arguments, results []string
	for in := range signature.Ins() {
		arguments = append(arguments, fmt.Sprintf(forms[in.Kind()].argument, dim))
		dim += len(forms[in.Kind()].parts)
	}
	for i := range signature.NumOut() {
		results = append(results, fmt.Sprint("r", i))
	}
	text = `package p
import ("math"; "math/cmplx")
var _ = cmplx.Abs(math.Pi)
func whole(x float64) int { if math.Abs(x) < 2000 { return int(x) }; return 0 }
func number(holds bool) float64 { if holds { return 1 }; return 0 }
`
	for i, result := range results {
		for _, part := range forms[signature.Out(i).Kind()].parts {
			text += fmt.Sprintf("func Part%d(x []float64) float64 { var %s = %s(%s); _ = %s; return %s }\n", parts,
				strings.Join(results, ", "), name, strings.Join(arguments, ", "), strings.Join(results, "; _ = "), fmt.Sprintf(part, result))
			parts++
		}
	}
	return text, dim, parts
}

// callWith is the Go twin of sourceCalling. It also returns the size of the largest finite part.
func callWith(call reflect.Value, x []float64) (parts []float64, size float64) {
	var arguments []reflect.Value
	for in := range call.Type().Ins() {
		var argument any = x[0]
		switch {
		case in.Kind() == reflect.Complex128:
			argument, x = complex(x[0], x[1]), x[1:]
		case in.Kind() == reflect.Int && math.Abs(x[0]) < 2000:
			argument = int(x[0])
		case in.Kind() == reflect.Int:
			argument = 0
		}
		arguments, x = append(arguments, reflect.ValueOf(argument)), x[1:]
	}
	for _, result := range call.Call(arguments) {
		switch r := result.Interface().(type) {
		case float64:
			parts = append(parts, r)
		case int:
			parts = append(parts, float64(r))
		case bool:
			parts = append(parts, float64(ir.Truth(r)))
		case complex128:
			parts = append(parts, real(r), imag(r))
		}
	}
	for _, part := range parts {
		if math.Abs(part) <= math.MaxFloat64 {
			size = max(size, math.Abs(part))
		}
	}
	return parts, size
}

// pointsOfAllSizes returns points of four coordinates, of which the first dim are set. They
// include every pair of special values.
func pointsOfAllSizes(dim int) (points [][]float64) {
	random := testkit.Random()
	for _, scale := range []float64{1e-9, 1, 2, 7, 40, 400} {
		points = append(points, randomPoints(random, 100, 4, scale, 0.05)...)
	}
	for _, a := range testkit.Specials {
		for _, b := range testkit.Specials[:min((dim-1)*len(testkit.Specials)+1, len(testkit.Specials))] {
			points = append(points, []float64{a, b, 2, 0})
		}
	}
	for _, point := range points {
		clear(point[dim:])
	}
	return points
}
