package formula

import (
	"fmt"
	"strings"
	"testing"

	"github.com/starling-pso/starling/kernel"
)

// BenchmarkStartUp times a formula with no series, from its text to its first values.
func BenchmarkStartUp(b *testing.B) {
	var terms []string
	for k := range 3000 {
		terms = append(terms, fmt.Sprintf("cos(%.3f*x[%d])", 0.013*float64(k), k%20+1))
	}
	points, values := kernel.NewMatrix(40, 20), make([]float64, 40)
	for name, text := range map[string]string{"short": "1 - x[1] - x[2]", "long": strings.Join(terms, "+")} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				objective, err := Compile(text, Variables{Vector: 20})
				if err != nil {
					b.Fatal(err)
				}
				evaluator, _ := objective.Evaluator(20, fastest)
				_, _ = evaluator.Evaluate(b.Context(), points, values)
			}
		})
	}
}
