package formula

import (
	"fmt"
	"strings"
	"testing"

	"github.com/starling-pso/starling/kernel"
)

// BenchmarkStartUp times a formula of 3,000 cosines, with no series, from its text to its first values.
func BenchmarkStartUp(b *testing.B) {
	var terms []string
	for k := range 3000 {
		terms = append(terms, fmt.Sprintf("cos(%.3f*x[%d])", 0.013*float64(k), k%20+1))
	}
	text, points, values := strings.Join(terms, "+"), kernel.NewMatrix(40, 20), make([]float64, 40)
	for b.Loop() {
		objective, err := Compile(text, Variables{Vector: 20})
		if err != nil {
			b.Fatal(err)
		}
		evaluator, _ := objective.Evaluator(20, fastest)
		_, _ = evaluator.Evaluate(b.Context(), points, values)
	}
}
