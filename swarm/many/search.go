package many

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/many/internal/attempt"
)

// When a problem's attempts have found its minimum. Each rule says how many must have reached
// the best score, among how many at least.
var (
	// No descent has come to rest anywhere else, and nothing is suspicious.
	whenUndisputed = quorum{2, 3}

	// There are other minima, but the best explains the data, or is zero.
	whenDisputed = quorum{3, 6}

	// No other minimum has shown itself, but the best is on a wall, or leaves a pattern in the residuals.
	whenSuspicious = quorum{3, 12}

	// Both. Many attempts fall into one wide basin, and few hit a narrow one.
	whenDoubtful = quorum{3, 48}
)

type quorum struct{ agreeing, among int }

const (
	mostAttempts = 128 // after which auto takes over
	mostCarries  = 6   // of a descent that has not come to rest

	// Two scores agree within a share of their size, plus a share of the way that they have fallen.
	shareOfScore, shareOfFitsDrop, shareOfValuesDrop = 1e-7, 1e-20, 1e-10
)

// A search is one problem, while it is in the lanes.
type search struct {
	problem int
	rows    []int32
	data    []float64 // as a task has it
	seed    float64

	scores   []float64 // of the attempts so far
	highest  float64   // of those that came to rest
	best     []float64 // the results of the best one: its score, and then its outputs
	bestAt   int       // among the scores
	drop     float64
	launched int // attempts with a swarm
	carries  int
	faulted  bool // the model has failed in some lane
}

func (s *search) output(at int) float64 { return s.best[1+at] }

func (s *search) point() []float64 { return s.best[1+attempt.FoundAt:][:s.dim()] }

func (s *search) unitErrors() []float64 { return s.best[len(s.best)-s.dim():] }

// A task is a lane's work: an attempt with a swarm, or else a descent from a point.
type task struct {
	*search
	number  int
	from    []float64
	carried bool // the point is the search's best
}

func (s *search) launch(tasks []task, n int) []task {
	for range n {
		tasks, s.launched = append(tasks, task{search: s, number: s.launched}), s.launched+1
	}
	return tasks
}

// note takes a task's results. Of equal scores, the first stays the best.
func (t *task) note(results []float64) {
	s, score := t.search, results[0]
	if t.carried {
		s.scores[s.bestAt] = min(score, s.scores[s.bestAt])
	} else {
		s.scores = append(s.scores, score)
	}
	if results[1+attempt.SettledAt] != 0 {
		s.highest = max(s.highest, score)
	}
	if len(s.scores) > 1 && !(score < s.best[0]) && !t.carried {
		return
	}
	if copy(s.best, results); !t.carried {
		s.bestAt = len(s.scores) - 1
	}
	if drop := s.output(attempt.DropAt); drop >= 0 && drop <= math.MaxFloat64 {
		s.drop = drop
	}
}

// A verdict is what to do with a search next.
type verdict int

const (
	tryMore verdict = iota
	carryOn
	confirmed
	inDoubt
)

func (s *search) judge(isFit bool) verdict {
	score, slack := s.best[0], float64(shareOfValuesDrop*s.drop)
	if isFit {
		slack = float64(shareOfFitsDrop * s.drop)
	}
	agreed, limit := 0, score+float64(shareOfScore*math.Abs(score))+slack
	for _, other := range s.scores {
		if other <= limit {
			agreed++
		}
	}
	needed, disputed, isZero := whenUndisputed, s.highest > limit, math.Abs(score) <= slack
	switch suspicious := !isZero && (s.output(attempt.SuspiciousAt) != 0 || !isFit && disputed); {
	case suspicious && disputed:
		needed = whenDoubtful
	case suspicious || !isFit && !isZero: // a value has no residuals to vouch for it
		needed = whenSuspicious
	case disputed:
		needed = whenDisputed
	}

	finite, settled := !math.IsInf(score, 0), s.output(attempt.SettledAt) != 0
	switch {
	case s.faulted:
		return inDoubt
	case finite && !settled && s.carries < mostCarries:
		return carryOn
	case finite && settled && agreed >= needed.agreeing && s.launched >= needed.among:
		if isFit && slices.ContainsFunc(s.unitErrors(), math.IsNaN) { // too nearly singular to trust
			return inDoubt
		}
		return confirmed
	case s.launched >= mostAttempts:
		return inDoubt
	}
	return tryMore
}

func (s *search) dim() int { return (len(s.best) - 1 - attempt.FoundAt) / 2 }
