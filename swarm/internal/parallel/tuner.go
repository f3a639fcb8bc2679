package parallel

import "time"

// A tuner finds out whether short passes are quicker shared or on one thread.
// Sharing can lose where two "cores" are one, or where others want them too, and
// only trying shows that. So after each stint the other way gets a brief trial.
type tuner struct {
	alone, onTrial bool
	stint          time.Duration
	standard       float64 // nanoseconds for a point, in the last stint

	// In the stint or trial so far.
	elapsed time.Duration
	points  int
}

const (
	trialTime    = time.Millisecond
	longestStint = 32 * trialTime
)

func (t *tuner) note(elapsed time.Duration, points int) {
	t.elapsed, t.points = t.elapsed+elapsed, t.points+points
	if t.elapsed < trialTime || !t.onTrial && t.elapsed < t.stint {
		return
	}
	nanos := float64(t.elapsed) / float64(t.points)
	switch {
	case !t.onTrial:
		t.standard, t.alone = nanos, !t.alone
	case nanos > t.standard:
		t.alone, t.stint = !t.alone, min(max(4*t.stint, 4*trialTime), longestStint)
	default: // a new winner may have been lucky
		t.stint = 4 * trialTime
	}
	t.onTrial, t.elapsed, t.points = !t.onTrial, 0, 0
}
