package swarm_test

import (
	"math"
	"testing"

	"github.com/starling-pso/starling/swarm"
)

func TestTheKnowledgeBaseSparesAnyAlgorithmsObjective(t *testing.T) {
	eachAlgorithm(t, func(t *testing.T, options swarm.Options) {
		wantHits := int64(50)
		if options.Algorithm == "auto" { // which is mostly polishing in so short a run
			wantHits = 0
		}
		for _, weights := range []string{"box", "sensitivity", "0.01,0.02,0.01"} {
			var log logbook
			options.Particles, options.Iterations = 20, 150
			options.Settings = map[string]string{"radius": "1e-3", "weights": weights}
			problem := bowlProblem(3)
			problem.Objective = log.watch(bowl(1))
			result := minimize(t, problem, options)
			log.wantBest(t, result, bowl(1))
			if result.Hits < wantHits || result.Misses > result.Evaluations || result.F > 1e-2 {
				t.Errorf("%s: %d hits, %d misses and %d evaluations, to reach %v", weights, result.Hits, result.Misses, result.Evaluations, result.F)
			}
			options.Threads = 3
			if told := askAndTell(t, newSwarm(t, swarm.Problem{Bounds: problem.Bounds}, options), bowl(1)); told.Digest != result.Digest {
				t.Errorf("%s: asking and telling gives another digest", weights)
			}
		}
	})
}

func TestSensitivityAnalysisIsCountedAndFindsWhatMatters(t *testing.T) {
	problem := bowlProblem(6)
	problem.Objective = (&logbook{}).watch(func(x []float64) float64 { return math.Abs(x[0]) })
	run := func(weights string) swarm.Result {
		settings := map[string]string{"radius": "0.01", "weights": weights}
		return minimize(t, problem, swarm.Options{Algorithm: "ring", Iterations: 30, Settings: settings})
	}
	even, measured := run("box"), run("sensitivity")
	if measured.Evaluations != measured.Misses+8*7 || measured.Hits < 3*even.Hits || measured.Iterations != 30 {
		t.Errorf("with measured weights: %+v; with even ones, %d hits", measured, even.Hits)
	}
}

func TestARadiusIsRefusedWithTheKnowledgeBaseOff(t *testing.T) {
	_, err := swarm.New(bowlProblem(2), &swarm.Options{Settings: map[string]string{"knowledge": "false", "radius": "0.1"}})
	wantError(t, err, "knowledge=false", "radius")
}

func TestABudgetThatIsNeverSpentStillEnds(t *testing.T) {
	options := swarm.Options{Algorithm: "gbest", Evaluations: 1e6, Settings: map[string]string{"radius": "0.1"}}
	if result := minimize(t, bowlProblem(2), options); result.Stop != swarm.StopStall {
		t.Errorf("stopped by %s", result.Stop)
	}
}

func TestBorrowingDoesNotBlurWholeNumbers(t *testing.T) {
	problem := written(t, ranges("0:1e8:int"), "(x[1] - 1234567)^2")
	if result := minimize(t, problem, swarm.Options{Settings: map[string]string{"radius": "1e-3"}}); result.F != 0 || result.Hits == 0 {
		t.Errorf("got %+v", result)
	}
}
