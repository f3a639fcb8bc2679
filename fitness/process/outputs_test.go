package process

import (
	"math"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

func outputsAt(t *testing.T, p *Program, width int, xs ...float64) (outputs kernel.Matrix, done int, err error) {
	e, _ := p.Evaluator(1, kernel.Backend{})
	outputs = kernel.NewMatrix(len(xs), width)
	done, err = ability.Of(e).Outputs(t.Context(), column(xs...), outputs)
	return outputs, done, err
}

func TestOneLineGivesEveryOutput(t *testing.T) {
	for _, width := range []int{1, 3, 1000} {
		p, x := newProgram(t, simulator("counting")), float64(width)
		outputs, done, err := outputsAt(t, p, width, x, x, x, crashes)
		if err != nil || done != 4 || p.Close() != nil {
			t.Fatalf("%d outputs: did %d, with %v", width, done, err)
		}
		for k := range width {
			// The third answer starts at 2 only if each point was asked for once.
			if outputs.At(2, k) != float64(2+k) || !math.IsNaN(outputs.At(3, k)) {
				t.Fatalf("output %d of %d is %v, and after crashes %v", k, width, outputs.At(2, k), outputs.At(3, k))
			}
		}
	}
}

func TestAWrongNumberOfOutputsEndsTheRun(t *testing.T) {
	for printed, want := range map[float64]string{0: "3 numbers, not 0", 1: "3 numbers, not 1", 4: "3 numbers, not 4"} {
		_, done, err := outputsAt(t, newProgram(t, simulator("counting")), 3, 3, printed)
		if done != 1 || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("did %d with %v, want %q", done, err, want)
		}
	}
	_, err := evaluate(t.Context(), newProgram(t, simulator("counting")), 2)
	if err == nil || !strings.Contains(err.Error(), "not a number") {
		t.Errorf("with no further outputs, got %v", err)
	}
}
