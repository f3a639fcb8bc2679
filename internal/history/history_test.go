package history

import (
	"testing"

	"github.com/starling-pso/starling/swarm"
)

func TestALongRunKeepsEvenlySpacedEntriesAndTheLast(t *testing.T) {
	log, measured := New(16), 0
	for i := range 100_001 {
		log.Add(swarm.Progress{Iterations: i}, func() float64 { measured++; return 1 })
	}
	entries := log.Entries()
	if n := len(entries); n < 8 || n > 17 || entries[n-1].Iteration != 100_000 || measured > 200 {
		t.Fatalf("kept %v, and measured %d times", entries, measured)
	}
	for i, entry := range entries[:len(entries)-1] {
		if entry.Iteration != i*log.Spacing {
			t.Errorf("entry %d is of iteration %d", i, entry.Iteration)
		}
	}
}
