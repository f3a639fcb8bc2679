package catalogue

import (
	"context"
	"slices"
	"strings"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// cecKernels are the CEC 2005 functions that have a kernel which no classic function uses.
var cecKernels = []string{"cec2005-f3", "cec2005-f5", "cec2005-f11", "cec2005-f13", "cec2005-f14"}

func functions(b kernel.Backend) (list []Kernel) {
	x, values := newSource().matrix(), make([]float64, Side)
	for _, name := range fitness.Builtins() {
		if strings.HasPrefix(name, "lsgo") || strings.HasPrefix(name, "cec") && !slices.Contains(cecKernels, name) {
			continue
		}
		evaluator, err := builtin(name, b)
		if err != nil {
			panic(err) // every built-in function has this dimension
		}
		list = append(list, Kernel{name, square, func() { _, _ = evaluator.Evaluate(context.Background(), x, values) }})
	}
	return list
}

func builtin(name string, b kernel.Backend) (fitness.Evaluator, error) {
	f, err := fitness.Builtin(name, Side, nil)
	if err != nil {
		return nil, err
	}
	return f.Evaluator(Side, b)
}
