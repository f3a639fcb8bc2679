//go:build peers

// Objective is a C library of Starling's test functions and of its search, so that
// it and its peers in other languages are judged on exactly the same problems.
// Build it with -tags peers -buildmode=c-shared.
package main

import "C"

import (
	"context"
	"log"
	"unsafe"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/kernel"
)

var (
	evaluator fitness.Evaluator
	points    kernel.Matrix
)

// choose makes a function the current one, and describes it in facts: its bounds,
// its start box, its minimum, and then its minimizer.
//
//export choose
func choose(name, cecData *C.char, dim C.int, facts *C.double) {
	f := must(fitness.Builtin(C.GoString(name), int(dim), &fitness.Variant{Shift: true, CECData: C.GoString(cecData)}))
	use(f, int(dim))
	copy(doubles(facts, 5+int(dim)), append([]float64{f.Lower, f.Upper, f.InitLower, f.InitUpper, f.Minimum}, f.Minimizer...))
}

// compile makes a formula of x1, x2 and so on the current function.
//
//export compile
func compile(text *C.char, dim C.int) {
	use(must(formula.Compile(C.GoString(text), numbered(int(dim)))), int(dim))
}

func use(f fitness.Objective, dim int) {
	evaluator = must(f.Evaluator(dim, must(kernel.Select("auto"))))
	points = kernel.NewMatrix(0, dim)
}

// evaluate finds the values of n points, which are the rows of x.
//
//export evaluate
func evaluate(x, values *C.double, n C.int) {
	count, dim := int(n), points.Dim()
	if points.Len() < count {
		points = kernel.NewMatrix(count, dim)
	}
	rows := doubles(x, count*dim)
	for i := range count {
		points.Store(i, rows[i*dim:])
	}
	must(evaluator.Evaluate(context.Background(), points.Slice(0, count), doubles(values, count)))
}

func doubles(first *C.double, n int) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(first)), n)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func main() {}
