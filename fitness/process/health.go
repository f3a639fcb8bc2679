package process

import (
	"errors"
	"sync"
	"sync/atomic"
)

// pointsOnTrust is how many points a program may fail at before its first
// answer. A sound one may well start where it crashes.
const pointsOnTrust = 5

// health is the record of all of a program's processes.
type health struct {
	answered atomic.Bool

	mu       sync.Mutex
	failures Failures
}

func (h *health) counts() Failures {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.failures
}

// noteFailure counts a crash or a time-out, and reports whether it is the first.
func (h *health) noteFailure(err error) (first bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if errors.Is(err, errTimedOut) {
		h.failures.Timeouts++
	} else {
		h.failures.Crashes++
	}
	return h.failures.Crashes+h.failures.Timeouts == 1
}

// abandonPoint counts a point that ranks last, and reports whether there is any
// sense in going on.
func (h *health) abandonPoint() (goOn bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.failures.Abandoned++
	return h.answered.Load() || h.failures.Abandoned < pointsOnTrust
}
