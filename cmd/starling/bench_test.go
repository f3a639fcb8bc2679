package main

import (
	"strings"
	"testing"
)

func TestBenchTimesAFormula(t *testing.T) {
	r := starling(t.Context(), "", "bench --formula u+b^2 --let u=a^2 --var a=1:9:int --var b --particles 8 --rounds 1")
	for _, want := range []string{"evaluation", "ring 8x2", "gidn 64x2", "auto"} {
		if r.status != exitOK || !strings.Contains(r.stdout, want) {
			t.Fatalf("no %q in %+v", want, r)
		}
	}
	wantRefusals(t, map[string]string{
		"bench --formula x[1]":                        "--bounds",
		"bench --formula a --var a=0:1 --particles 0": "at least one",
		"bench --var a=0:1":                           "--formula",
	})
}
