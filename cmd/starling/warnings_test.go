package main

import (
	"strings"
	"testing"
)

func TestASecondObjectiveWinsWithAWarning(t *testing.T) {
	const atTwo = " --var a=2:2 --evaluations 1"
	for flags, want := range map[string]float64{"--formula a --formula 3*a": 6, "--function ackley --function sphere": 4} {
		got := run(t, flags+atTwo)
		if float64(got.BestF) != want || !strings.Contains(strings.Join(got.Warnings, "\n"), strings.Fields(flags)[0]+" was given 2 times") {
			t.Errorf("%s: got %+v", flags, got)
		}
	}
	if r := starling(t.Context(), "2\n", "eval --function ackley --function sphere"); r.stdout != "4\n" || strings.Count(r.stderr, "only the last") != 1 {
		t.Errorf("got %+v", r)
	}
	for _, line := range []string{
		"run --formula a --algorithm ring --algorithm gbest" + atTwo,
		"study --function ackley --function sphere --algorithm ring --dim 2 --runs 1 --iterations 1",
	} {
		if r := starling(t.Context(), "", line); r.status != exitOK || strings.Contains(r.stderr, "only the last") {
			t.Errorf("%s: got %+v", line, r)
		}
	}
}
