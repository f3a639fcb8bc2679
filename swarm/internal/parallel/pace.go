package parallel

import (
	"math"
	"time"
)

// A Pace decides how finely to share out work, from how long it has been taking.
type Pace struct {
	threads     int     // the most that may be used
	share, slow float64 // shareNanos and slowNanos, unless forced

	// Nanoseconds for one point, in the last two passes that were timed. The
	// lower counts, so that a stray pause does not.
	cost, earlierCost float64
	untimed           float64 // nanoseconds of work since the last timing

	tuner tuner
}

const (
	// A thread earns its hand-over only with this many nanoseconds of work.
	shareNanos = 10e3
	// Above this cost of a point, the cache no longer matters, and a batch can
	// balance the load better than a sweep.
	slowNanos = 3e3
	// A rough cost of streaming one coordinate through a kernel.
	coordinateNanos = 0.25
)

// newPace assumes a slow objective, for which a wrong guess would cost most.
func newPace(threads int) Pace {
	const guess = 1e6
	return Pace{threads: threads, share: shareNanos, slow: slowNanos, cost: guess, earlierCost: guess}
}

// Force makes even the smallest pass be shared among all threads, and the
// objective count as quick or not whatever it costs. It is for tests.
func (p *Pace) Force(quick bool) {
	p.share, p.slow = 1e-3, 0
	if quick {
		p.slow = math.Inf(1)
	}
}

// Threads returns the most that may be used.
func (p *Pace) Threads() int { return p.threads }

// PointNanos returns what one point has lately cost.
func (p *Pace) PointNanos() float64 { return min(p.cost, p.earlierCost) }

// Quick reports whether the objective is so cheap that the cache matters.
func (p *Pace) Quick() bool { return p.PointNanos() < p.slow }

// inDoubt reports whether sharing so much work may or may not pay.
func (p *Pace) inDoubt(nanos float64) bool {
	const mostShares = 32
	return p.threads > 1 && nanos >= 2*p.share && nanos < mostShares*p.share
}

// ThreadsFor returns how many threads some nanoseconds of work are worth.
func (p *Pace) ThreadsFor(nanos float64) int {
	if p.tuner.alone && p.inDoubt(nanos) {
		return 1
	}
	return int(max(min(nanos/p.share, float64(p.threads)), 1))
}

// ThreadsToEvaluate is ThreadsFor the evaluation of some points.
func (p *Pace) ThreadsToEvaluate(points int) int {
	return p.ThreadsFor(float64(points) * p.PointNanos())
}

// ThreadsToCopy is ThreadsFor streaming some coordinates through a kernel.
func (p *Pace) ThreadsToCopy(coordinates int) int {
	return p.ThreadsFor(float64(coordinates) * coordinateNanos)
}

// PointsPerClaim returns the fewest points that are worth a part of their own.
func (p *Pace) PointsPerClaim() int { return int(p.share/p.PointNanos()) + 1 }

// WantsTiming spares the shortest passes the cost of reading the clock.
func (p *Pace) WantsTiming(points int) bool {
	p.untimed = math.FMA(float64(points), max(p.cost, p.earlierCost), p.untimed)
	return p.untimed >= shareNanos
}

// Observe takes the timing of a pass that evaluated some points, ownPoints of them
// on the caller's goroutine.
func (p *Pace) Observe(t Timing, points, ownPoints int) {
	if p.inDoubt(float64(points) * p.PointNanos()) {
		p.tuner.note(t.Whole, points)
	}
	p.cost, p.earlierCost = max(float64(t.Own)/float64(ownPoints), 1), p.cost
	p.untimed = 0
}

// A Timing is how long a pass took, and how long the caller worked in it.
type Timing struct {
	Whole, Own time.Duration
}
