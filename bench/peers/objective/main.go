//go:build peers

// Objective is a C library of Starling's test functions, so that peers in other
// languages are judged on exactly the same ones. Build it with
// -tags peers -buildmode=c-shared.
package main

import "C"

import (
	"context"
	"log"
	"unsafe"

	"github.com/starling-pso/starling/fitness"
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
	f, err := fitness.Builtin(C.GoString(name), int(dim), &fitness.Variant{Shift: true, CECData: C.GoString(cecData)})
	if err != nil {
		log.Fatal(err)
	}
	backends := kernel.Backends()
	if evaluator, err = f.Evaluator(int(dim), backends[len(backends)-1]); err != nil {
		log.Fatal(err)
	}
	points = kernel.NewMatrix(0, int(dim))
	copy(doubles(facts, 5+int(dim)), append([]float64{f.Lower, f.Upper, f.InitLower, f.InitUpper, f.Minimum}, f.Minimizer...))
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
	if _, err := evaluator.Evaluate(context.Background(), points.Slice(0, count), doubles(values, count)); err != nil {
		log.Fatal(err)
	}
}

func doubles(first *C.double, n int) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(first)), n)
}

func main() {}
