package many

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/many/internal/attempt"
)

// When a problem's attempts have found its minimum.
const (
	firstAttempts = 3  // which suffice if they all agree, and a fit's residuals look like noise
	mostAttempts  = 96 // after which auto takes over
	mostCarries   = 6  // of a descent that has not come to rest

	// Otherwise some must agree among more. Residuals that show a pattern call for more again,
	// since many attempts fall into the same wide basin, while a narrow peak is hard to hit.
	agreeing, amongMixed, amongSuspicious = 3, 9, 48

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
	needed := amongMixed
	if suspicious := s.output(attempt.SuspiciousAt) != 0 && score > slack; suspicious && agreed < len(s.scores) {
		needed = amongSuspicious
	} else if !suspicious && agreed == len(s.scores) {
		needed = firstAttempts
	}

	finite, settled := !math.IsInf(score, 0), s.output(attempt.SettledAt) != 0
	switch {
	case s.faulted:
		return inDoubt
	case finite && !settled && s.carries < mostCarries:
		return carryOn
	case finite && settled && agreed >= agreeing && s.launched >= needed:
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
