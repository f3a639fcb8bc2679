package swarm

import "time"

// A contest finds out whether short passes are quicker shared or on one thread.
// Sharing can lose where two "cores" are one, or where others want them too, and
// only trying shows that. So after each stint the other way gets a brief trial.
type contest struct {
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

func (c *contest) note(elapsed time.Duration, points int) {
	c.elapsed, c.points = c.elapsed+elapsed, c.points+points
	if c.elapsed < trialTime || !c.onTrial && c.elapsed < c.stint {
		return
	}
	nanos := float64(c.elapsed) / float64(c.points)
	switch {
	case !c.onTrial:
		c.standard, c.alone = nanos, !c.alone
	case nanos > c.standard:
		c.alone, c.stint = !c.alone, min(max(4*c.stint, 4*trialTime), longestStint)
	default: // a new winner may have been lucky
		c.stint = 4 * trialTime
	}
	c.onTrial, c.elapsed, c.points = !c.onTrial, 0, 0
}
