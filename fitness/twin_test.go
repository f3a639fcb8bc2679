package fitness

import (
	"fmt"
	"testing"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// matchesTwin runs a stage on every back end, over a sweep of shapes and
// magnitudes, with the points and values against guard pages.
func matchesTwin(t *testing.T, build func(w *workspace) stage) {
	random := testkit.Random()
	for _, n := range []int{1, 7, 8, 17} {
		for _, dim := range []int{1, 2, 3, 8, 9, 33} {
			for round, c := range []struct{ scale, specialShare float64 }{{1, 0}, {60, 0}, {1e5, 0}, {1e30, 0}, {5, 0.02}, {5, 0.5}} {
				data := make([]float64, kernel.Padded(n)*dim)
				testkit.Fill(random, data, c.scale, c.specialShare)
				x := kernel.MatrixOf(testkit.Guarded(t, data, round%2 == 0), n, dim)

				var want []float64
				for _, backend := range kernel.Backends() {
					out := testkit.Guarded(t, make([]float64, kernel.Padded(n)), round%2 == 0)
					build(newWorkspace(dim, backend))(out, x)
					if want == nil {
						want = out[:n]
					}
					testkit.SameBits(t, fmt.Sprintf("%dx%d on %v", n, dim, backend), out[:n], want)
					testkit.SameBits(t, "the points", x.Data(), data)
				}
			}
		}
	}
}

func TestFormsMatchTheirTwins(t *testing.T) {
	for f := range formCount {
		t.Run(fmt.Sprint(f), func(t *testing.T) {
			matchesTwin(t, func(w *workspace) stage {
				origin := randomPoint(w.dim, -1, 1, new(kernel.NewStream(1, 0)))
				return w.term(shiftedTerm(f, testkit.Guarded(t, origin, w.dim%2 == 0), 0), 0)
			})
		})
	}
}

func TestShiftMatchesItsTwin(t *testing.T) {
	matchesTwin(t, func(w *workspace) stage {
		stream := kernel.NewStream(1, 0)
		origin := testkit.Guarded(t, randomPoint(w.dim, -3, 3, &stream), true)
		return w.term(term(quadric, w.dim, spec.Shift{Origin: origin, Scale: 0.3, Offset: 1}), 0)
	})
}

func TestRotateMatchesItsTwin(t *testing.T) {
	matchesTwin(t, func(w *workspace) stage {
		stream := kernel.NewStream(1, 0)
		turn := newRotation(randomMatrix(w.dim, 5, &stream))
		return w.term(term(quadric, w.dim, spec.Rotate{Panels: testkit.Guarded(t, turn.Panels, true)}), 0)
	})
}
