package main

import (
	"strings"
	"testing"

	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

func TestAStudysRunIsTheRunOfThatSeed(t *testing.T) {
	const flags = "--function rastrigin --dim 4 --iterations 20 --shift --bounds=-3:4"
	results := decode[study.Results](t, starling(t.Context(), "", "study --json --algorithm ring,gidn/b=2 --runs 3 "+flags), exitOK)
	if want := run(t, flags+" --algorithm gidn --set b=2 --seed 3"); len(results.Outcomes) != 6 || results.Outcomes[5].Digest != want.Digest {
		t.Errorf("got %+v, want the last to be %+v", results.Outcomes, want)
	}
}

func TestAStudyLabelsSeededInstances(t *testing.T) {
	r := starling(t.Context(), "", "study --function cec2005-f9 --algorithm ring,gbest --dim 3 --iterations 5 --runs 2")
	if !strings.Contains(r.stdout, "not the official instance") || !strings.Contains(r.stdout, "Welch p") {
		t.Errorf("got %+v", r)
	}
}

func TestReproducePrintsBothColumns(t *testing.T) {
	if r := starling(t.Context(), "", "reproduce parallel-swarms --runs 2"); r.status != exitOK || !strings.Contains(r.stdout, "| rastrigin, D 30") {
		t.Errorf("got %+v", r)
	}
}

func TestBadStudiesAreRefusedAtOnce(t *testing.T) {
	const sphere = "study --function sphere --dim 2 "
	wantRefusals(t, map[string]string{
		"study --dim 2":                        "--function",
		sphere + "--algorithm ring,rnig":       "unknown algorithm",
		sphere + "--algorithm ring,ring":       "twice",
		sphere + "--algorithm ring/vmax":       "KEY=VALUE",
		sphere + "--algorithm ring --set b=2":  `no setting "b"`,
		sphere + "--runs 0":                    "at least one run",
		sphere + "--shard 0/4":                 "from 1 to N",
		sphere + "--shard 1/4":                 "--out",
		"reproduce":                            "gidn",
		"reproduce pso":                        "gidn",
		"reproduce gidn --cec-data /nowhere/x": "is missing",
	})
}
