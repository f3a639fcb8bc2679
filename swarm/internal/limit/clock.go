package limit

import (
	"time"

	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Clock knows when a run began, when its iterations did, and when it ended.
type Clock struct {
	began, firstIteration, ended time.Time
}

// Start marks the beginning of the run, unless that has been done.
func (c *Clock) Start() {
	if c.began.IsZero() {
		c.began = time.Now()
	}
}

// StartIterating marks that the first positions have been evaluated.
func (c *Clock) StartIterating() { c.firstIteration = time.Now() }

// Stop marks the end of the run.
func (c *Clock) Stop() { c.ended = time.Now() }

// Running returns the time since Start.
func (c *Clock) Running() time.Duration { return c.since(c.began) }

// Iterating returns the time since StartIterating.
func (c *Clock) Iterating() time.Duration { return c.since(c.firstIteration) }

func (c *Clock) since(t time.Time) time.Duration {
	switch {
	case t.IsZero():
		return 0
	case c.ended.IsZero():
		return time.Since(t)
	}
	return c.ended.Sub(t)
}

// Persist keeps the time that the run has taken, without the time between.
func (c *Clock) Persist(codec *store.Codec) {
	for _, since := range []*time.Time{&c.began, &c.firstIteration} {
		elapsed := c.since(*since)
		store.Int(codec, &elapsed)
		if codec.Reading() && elapsed > 0 {
			*since = time.Now().Add(-elapsed)
		}
	}
}
