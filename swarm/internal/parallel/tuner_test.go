package parallel

import (
	"testing"
	"time"
)

func TestATunerFollowsTheQuickerWay(t *testing.T) {
	const passes, alone = 100_000, 40 * time.Microsecond
	var c tuner
	for _, shared := range []time.Duration{alone / 2, 2 * alone, alone / 4} {
		var total time.Duration
		for range passes {
			elapsed := shared
			if c.alone {
				elapsed = alone
			}
			c.note(elapsed, 100)
			total += elapsed
		}
		if least := passes * min(shared, alone); total > least*107/100 {
			t.Errorf("with shared passes of %v it took %v, where %v was possible", shared, total, least)
		}
	}
}
