package topology

import (
	"fmt"
	"testing"
)

func TestInsideTheirRunsParticlesHearOnlyNearbySlots(t *testing.T) {
	for _, particles := range []int{1, 7, 43, 60} {
		for _, rings := range []int{1, 2, 5} {
			s := prepared(t, DispersedMultiRing, particles, set{"rings": fmt.Sprint(rings), "trigger": "1", "distance": "5"})
			for i := range particles {
				s.Scores[i], s.BestScores[i] = s.values.Float64(), s.values.Float64()
			}
			for range 6 { // which turn the layers
				s.plan()
				slots := innerSlots(t, s.topology.(Layered), particles)
				for i, slot := range slots {
					for _, j := range heardBy(s, i, nil) {
						if other, inner := slots[j]; inner && max(slot-other, other-slot) > 1 {
							t.Errorf("%d in %d rings: %d in slot %d hears %d in slot %d", particles, rings, i, slot, j, other)
						}
					}
				}
			}
		}
	}
}

// innerSlots checks that the runs cover the swarm, and returns the slot of each particle inside one.
func innerSlots(t *testing.T, l Layered, particles int) map[int]int {
	t.Helper()
	slots, next := map[int]int{}, 0
	for _, run := range l.AppendRuns(nil) {
		if run.Lo != next || run.Hi <= run.Lo || run.Slot < 0 || run.Slot+run.Hi-run.Lo > l.Slots() {
			t.Fatalf("%+v follows particle %d, in %d slots", run, next, l.Slots())
		}
		for i := run.Lo + 1; i < run.Hi-1; i++ {
			slots[i] = run.Slot + i - run.Lo
		}
		next = run.Hi
	}
	if next != particles {
		t.Fatalf("the runs end at %d of %d", next, particles)
	}
	return slots
}
