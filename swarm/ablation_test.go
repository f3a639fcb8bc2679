package swarm_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/swarm"
	"github.com/starling-pso/starling/swarm/internal/auto"
)

var ruleSeeds = flag.Int("rule-seeds", 0, "how many seeds to try each problem with, for each of auto's rules turned off; 0 skips that")

// A trial is a problem whose errors, in a unit, are counted by decades from 1e2 to 1e-8.
type trial struct {
	problem       swarm.Problem
	minimum, unit float64
	budget        int64
}

// reached returns the share of the decades that a run passes, in the mean over a hundredth,
// a tenth and the whole of its budget.
func (c trial) reached(t *testing.T, ruleOff string, seed uint64) (share float64) {
	const decades, least = 10, 1e-8
	s := newSwarm(t, c.problem, swarm.Options{Seed: seed, Threads: 1, Evaluations: c.budget, Target: new(c.minimum + least*c.unit)})
	swarm.TurnOff(s, ruleOff)
	for _, spent := range []int64{c.budget / 100, c.budget / 10, c.budget} {
		for !s.Done() && s.Best().Evaluations < spent {
			if err := s.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		if best := s.Best(); best.Feasible {
			share += max(2-math.Log10(max((best.F-c.minimum)/c.unit, least)), 0) / decades / 3
		}
	}
	return share
}

// builtinTrials measures errors in hundredths of that at a random point, if they are to be relative.
func builtinTrials(t *testing.T, format string, functions int, dim func(k int) int, budget int64, relative bool) (trials []trial) {
	for k := 1; k <= functions; k++ {
		n := dim(k)
		f, err := fitness.Builtin(fmt.Sprintf(format, k), n, nil)
		if err != nil {
			t.Fatal(err)
		}
		c := trial{swarm.Problem{Objective: f, Bounds: swarm.Box(n, f.Lower, f.Upper), Init: swarm.Box(n, f.InitLower, f.InitUpper)}, f.Minimum, 1, budget}
		if relative {
			c.unit = (minimize(t, c.problem, swarm.Options{Evaluations: 1}).F - f.Minimum) / 100
		}
		trials = append(trials, c)
	}
	return trials
}

var suites = map[string]func(t *testing.T) []trial{
	"cec2005": func(t *testing.T) []trial {
		return builtinTrials(t, "cec2005-f%d", 16, func(int) int { return 10 }, 100_000, false) // the rest are hybrids that none solves
	},
	"large-scale": func(t *testing.T) []trial {
		dim := func(k int) int { return 1000 - 95*count(k == 13 || k == 14) }
		return builtinTrials(t, "lsgo2013-f%d", 15, dim, 600_000, true)
	},
	"constrained": func(t *testing.T) (trials []trial) {
		for seed := uint64(0); len(trials) < 30; seed++ {
			if p := plant(rand.New(rand.NewPCG(seed, 20))); p.constraints != nil {
				trials = append(trials, trial{written(t, p.bounds, p.objective, p.constraints...), p.optimum, 100, 30_000})
			}
		}
		return trials
	},
	"clusters": func(t *testing.T) []trial {
		return []trial{{lennardJones(t, 13), -44.326801, 100, 30_000}, {lennardJones(t, 19), -72.659782, 100, 100_000}}
	},
	"nist": func(t *testing.T) (trials []trial) {
		cases := nistCases(t)
		for _, name := range slices.Sorted(maps.Keys(cases)) {
			c := cases[name]
			names := slices.Sorted(maps.Keys(c.Params))
			fit := newFit(t, c.Model, names, readColumns(t, testkit.Data(t, "nist", name+".csv")))
			trials = append(trials, trial{swarm.Problem{Objective: fit, Bounds: swarm.Box(len(names), math.Inf(-1), math.Inf(1))}, c.RSS, max(100*c.RSS, 1e-12), 200_000})
		}
		return trials
	},
}

// TestWhatEachRuleEarns is a measurement. It fails only if a suite shows nothing at all.
func TestWhatEachRuleEarns(t *testing.T) {
	if *ruleSeeds == 0 {
		t.Skip("give -rule-seeds")
	}
	for _, name := range slices.Sorted(maps.Keys(suites)) {
		t.Run(name, func(t *testing.T) {
			trials := suites[name](t)
			percentages := func(ruleOff string) (bySeed []float64) {
				bySeed = make([]float64, *ruleSeeds)
				for seed := range bySeed {
					for _, c := range trials {
						bySeed[seed] += 100 * c.reached(t, ruleOff, uint64(seed)) / float64(len(trials))
					}
				}
				return bySeed
			}
			all := percentages("")
			mean, standardError := meanOf(all)
			if t.Logf("all rules: %.1f%% ± %.1f", mean, standardError); !(mean > 0) {
				t.Fatal("no target was reached")
			}
			for _, rule := range auto.Rules {
				t.Run(rule, func(t *testing.T) {
					losses := percentages(rule)
					for seed := range losses {
						losses[seed] = all[seed] - losses[seed]
					}
					mean, standardError := meanOf(losses)
					t.Logf("%s earns %+.1f ± %.1f", rule, mean, standardError)
				})
			}
		})
	}
}

func meanOf(values []float64) (mean, standardError float64) {
	n, squares := float64(len(values)), 0.0
	for _, value := range values {
		mean += value / n
	}
	for _, value := range values {
		squares += (value - mean) * (value - mean)
	}
	return mean, math.Sqrt(squares / n / (n - 1))
}
