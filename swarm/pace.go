package swarm

import (
	"math"
	"time"
)

// pace decides how finely to share out work, from how long it has been taking.
// It affects the speed of a run, and never its outcome.
type pace struct {
	threads     int // the most that may be used
	mostThreads int // the most that have been

	share, slow float64 // shareNanos and slowNanos, except in tests

	// Nanoseconds for one point, in the last two passes that were timed. The
	// lower counts, so that a stray pause does not.
	cost, earlierCost float64
	untimed           float64 // nanoseconds of work since the last timing

	contest contest
}

const (
	// A thread earns its hand-over only with this many nanoseconds of work.
	shareNanos = 10e3
	// Above this cost of a point, the cache no longer matters, and a batch can
	// balance the load and notice a cancellation sooner than a sweep.
	slowNanos = 3e3
	// A rough cost of streaming one coordinate through a kernel.
	coordinateNanos = 0.25
)

// newPace assumes a slow objective, for which a wrong guess would cost most.
func newPace(threads int) pace {
	const guess = 1e6
	return pace{threads: threads, mostThreads: 1, share: shareNanos, slow: slowNanos, cost: guess, earlierCost: guess}
}

func (p *pace) pointNanos() float64 { return min(p.cost, p.earlierCost) }

func (p *pace) isQuick() bool { return p.pointNanos() < p.slow }

// inDoubt reports whether sharing so much work may or may not pay.
func (p *pace) inDoubt(nanos float64) bool {
	const mostShares = 32
	return p.threads > 1 && nanos >= 2*p.share && nanos < mostShares*p.share
}

func (p *pace) threadsFor(nanos float64) int {
	if p.contest.alone && p.inDoubt(nanos) {
		return 1
	}
	return int(max(min(nanos/p.share, float64(p.threads)), 1))
}

func (p *pace) threadsToEvaluate(points int) int {
	return p.threadsFor(float64(points) * p.pointNanos())
}

func (p *pace) threadsToCopy(coordinates int) int {
	return p.threadsFor(float64(coordinates) * coordinateNanos)
}

func (p *pace) pointsPerClaim() int { return int(p.share/p.pointNanos()) + 1 }

// wantsTiming spares the shortest passes the cost of reading the clock.
func (p *pace) wantsTiming(points int) bool {
	p.untimed = math.FMA(float64(points), max(p.cost, p.earlierCost), p.untimed)
	return p.untimed >= shareNanos
}

// observe takes the times of a pass, and of the caller's own part in it.
func (p *pace) observe(elapsed time.Duration, points int, busy time.Duration, ownPoints int) {
	if p.inDoubt(float64(points) * p.pointNanos()) {
		p.contest.note(elapsed, points)
	}
	p.cost, p.earlierCost = max(float64(busy)/float64(ownPoints), 1), p.cost
	p.untimed = 0
}
