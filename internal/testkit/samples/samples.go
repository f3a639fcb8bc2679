// Package samples has objectives in plain Go, which tests both call and compile. The models
// were written as for Go alone, and each of the others tries a corner of the language.
package samples

import (
	"embed"
	"path"
	"reflect"
	"runtime"
	"strings"
)

// Dim is how many variables each sample takes. They are best drawn from -4 to 4.
const Dim = 12

// A Sample is a function, with the text of the file that has it.
type Sample struct {
	Func        func(x []float64) float64
	Entry, Text string
}

// Models returns samples of the kinds that people optimise.
func Models() []Sample {
	return describe(
		predators, adaptive, truss, lookup, spectrum, coating, perceptron, escape,
		tour, monteCarlo, knapsack, schedule, tree, life, editDistance, gears, calculator, route,
	)
}

// Corners returns small samples that call no elementary function.
func Corners() []Sample {
	return describe(
		generics, genericTypes, genericMethods, initialised, methodValues, namedTypes, variadics, embedded, namedResults,
		shadowing, labels, counters, functionTables, callOrder, arrayValues, slicing, growing, keptRows, comparisons,
		conversions, integerEdges, pointers, switches, ranges, namedLaws, composition, constants, changesPoint, emptiness, complexEdges,
	)
}

//go:embed *.go
var files embed.FS

func describe(functions ...func([]float64) float64) (samples []Sample) {
	for _, f := range functions {
		info := runtime.FuncForPC(reflect.ValueOf(f).Pointer())
		file, _ := info.FileLine(info.Entry())
		text, err := files.ReadFile(path.Base(file))
		if err != nil {
			panic(err)
		}
		samples = append(samples, Sample{f, strings.TrimPrefix(path.Ext(info.Name()), "."), string(text)})
	}
	return samples
}
