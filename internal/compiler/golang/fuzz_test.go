package golang_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/testkit/programs"
	"github.com/starling-pso/starling/internal/testkit/samples"
)

// FuzzSource checks that any text gives a value, or an error with a place in that text.
func FuzzSource(f *testing.F) {
	for seed := range uint64(8) {
		f.Add(programs.Source(seed), "Objective")
	}
	for _, sample := range samples.Corners() {
		f.Add(sample.Text, sample.Entry)
	}
	for _, m := range slices.Concat(refusals, faults) {
		f.Add(strings.ReplaceAll(file(m.declarations, m.body), "‸", ""), "Objective")
	}
	f.Fuzz(func(t *testing.T, text, entry string) {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		_, err := evaluate(ctx, text, entry)
		if mistake, ok := errors.AsType[*golang.Error](err); ok && (!mistake.IsValid() || mistake.Offset > len(text)) {
			t.Errorf("the error has no place in the source: %v", err)
		}
	})
}
