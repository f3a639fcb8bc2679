package many_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/starling-pso/starling/fitness/source"
	"github.com/starling-pso/starling/swarm/many"
)

func TestAnImpossibleWeightSpoilsOnlyItsOwnFit(t *testing.T) {
	const count = 5
	job, _ := decays(t, count)
	sigmas := slices.Repeat([]float64{2}, len(job.Groups))
	job.Columns["w"] = sigmas
	job.Model, _ = job.Model.WithSigma("w")
	ofSource := *job
	ofSource.Model, ofSource.Source, ofSource.SourceOptions = nil, decaySource, &source.Options{Sigmas: sigmas}

	for _, job := range []*many.Job{job, &ofSource} {
		copy(sigmas, slices.Repeat([]float64{2}, len(sigmas)))
		want, _, _ := many.Solve(t.Context(), job, nil)
		sigmas[slices.Index(job.Groups, 1)], sigmas[len(sigmas)-1] = 0, -1
		got, _, err := many.Solve(t.Context(), job, nil)
		if err != nil || len(got) != count {
			t.Fatalf("%d results, and %v", len(got), err)
		}
		for i, r := range got {
			switch spoilt := i == 1 || i == count-1; {
			case spoilt && (r.Err == nil || !strings.Contains(r.Err.Error(), "standard deviation") || r.X != nil || r.Rows != want[i].Rows):
				t.Errorf("fit %d is not marked: %+v", i, r)
			case !spoilt && !reflect.DeepEqual(r, want[i]):
				t.Errorf("fit %d is %+v, want %+v", i, r, want[i])
			}
		}

		clear(sigmas)
		if _, _, err := many.Solve(t.Context(), job, nil); err == nil || !strings.Contains(err.Error(), "data row 1,") {
			t.Errorf("with no possible weight, the error is %v", err)
		}
	}
}
