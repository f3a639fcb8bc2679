package auto

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A refiner takes a point to its last digits, and then tests that no local step still
// gains. It is a sequence of searches, each from the best of those before.
type refiner struct {
	point score.Record
	stage refinerStage
	pass  int

	// What the last whole pass found.
	verified bool
	unproven bool // other integers have not been ruled out
	noisy    bool
	blur     float64
	flat     []int
}

type refinerStage uint8

const (
	repeating refinerStage = iota
	scanning
	pairing
	descending
	sampling
	climbing
	refined
)

// begin returns the first search from a point, which is at a stage.
func (f *refiner) begin(r *Run, point *score.Record, stage refinerStage) local.Search {
	*f = refiner{point: point.Clone(), stage: stage, blur: f.blur}
	return f.search(r)
}

// next takes in a search that has finished, and returns the one to follow it, or nil.
func (f *refiner) next(r *Run, job *evaluation.Job) local.Search {
	if repeat, ok := job.Search.(*local.Repeat); ok && f.checkNoise(r, repeat) {
		return nil
	}
	gained := f.gains(r, job.Best.Score) &&
		!slices.EqualFunc(job.Best.Position, f.point.Position, func(a, b float64) bool { return score.Close(a, b, tuning.LeastGain) })
	if job.Best.Score < f.point.Score {
		f.point.CopyFrom(&job.Best)
	}
	if branching, ok := job.Search.(*local.Branching); ok {
		f.unproven = branching.Unproven
	}
	f.stage++
	if ladder, ok := job.Search.(*local.Ladder); ok {
		f.pass, f.blur, f.flat = f.pass+1, ladder.Blur, ladder.Flat
		f.verified = !gained || f.pass >= 2 && math.Abs(f.point.Score) <= f.blur // after a pass of each kind
		if !f.verified && f.pass < tuning.MostPasses {
			f.stage = pairing
		}
	}
	return f.search(r)
}

// checkNoise reports whether a point has given another value. Then its work is over.
func (f *refiner) checkNoise(r *Run, repeat *local.Repeat) (noisy bool) {
	if !repeat.SameValue(tuning.NoiseTolerance, scoreUnit(r)) {
		f.point, f.noisy, f.stage = repeat.Mean, true, refined
	}
	return f.noisy
}

func scoreUnit(r *Run) float64 {
	scores, _ := r.Engine.Scores()
	var unit score.Unit
	for _, own := range scores {
		unit.Add(own)
	}
	return unit.Size()
}

// search returns that of the first stage from here on that suits the problem. Every
// other pass takes the variables to be as small as they look.
func (f *refiner) search(r *Run) local.Search {
	p, relative, unit := r.Problem, f.pass%2 == 1, r.Space.Unit
	if relative {
		unit = r.Space.Size
	}
	if !r.Space.CanMove() {
		f.stage, f.verified = refined, true
	}
	for ; ; f.stage++ {
		var search local.Search
		switch f.stage {
		case repeating:
			search = local.NewRepeat(p, &f.point, 1)
		case scanning:
			search = local.NewAxes(p, &f.point, true, r.Random)
		case pairing:
			search, f.unproven = r.integerSearch(&f.point), p.HasIntegers() && len(p.Constraints) > 0
		case descending:
			search = r.descent(&f.point, relative)
		case sampling:
			search = r.cloud(f.point.Position, unit, tuning.RefiningSpread, r.usualSamples())
		case climbing:
			search = local.NewLadder(p, &f.point)
		default:
			return nil
		}
		if search != nil {
			return search
		}
	}
}

// agree reports whether two scores are those of one minimum.
func (f *refiner) agree(a, b float64) bool {
	return score.Close(a, b, tuning.SameMinimum) || max(math.Abs(a), math.Abs(b)) <= f.blur
}

// isOvertaken reports whether another minimum is better than the one that its job is at.
// Near zero that can only be told from the blur, so the job goes on until it has measured that.
func (f *refiner) isOvertaken(r *Run, job *evaluation.Job) bool {
	own, best := min(job.Best.Score, f.point.Score), r.Tally.Best.Score
	return best < own && !f.agree(best, own) && !(r.isNearZero(own) && r.isNearZero(best))
}

func (r *Run) isNearZero(own float64) bool {
	return math.Abs(own) <= tuning.NearZero && math.Abs(own) <= tuning.NearZero*scoreUnit(r)
}

// negligible returns the difference that is no gain beside a score which is zero but for the blur.
func (f *refiner) negligible(own float64) float64 {
	if math.Abs(own) > f.blur {
		return 0
	}
	return tuning.NegligibleBlur * f.blur
}

// gains reports whether a score beats the point's by more than its last digits, or than
// an equality's tolerance can buy.
func (f *refiner) gains(r *Run, own float64) bool {
	least := tuning.LeastGain
	if r.Problem.Repairs {
		least = tuning.LeastGainUnderEqualities
	}
	return own < f.point.Score && !score.Close(own, f.point.Score, least)
}

// covers reports whether it has finished with a point that is as good as the run's best.
func (f *refiner) covers(r *Run) bool {
	best := r.Tally.Best.Score
	return f.stage == refined && (!f.gains(r, best) || f.point.Score-best <= f.negligible(best))
}

// doubt returns why the point may be no minimum, once it has been refined.
func (f *refiner) doubt(r *Run) string {
	switch {
	case f.isOnPlateau(r):
		return flatWarning(r.Space, f.flat)
	case !f.verified:
		return stillGains
	case f.unproven:
		return unproven
	}
	return ""
}

// isOnPlateau reports whether no variable makes a difference at the point.
func (f *refiner) isOnPlateau(r *Run) bool {
	movable := 0
	for _, limit := range r.Space.Limits {
		if limit.Lower < limit.Upper {
			movable++
		}
	}
	return len(f.flat) == movable
}

func (f *refiner) warnings(r *Run) []string {
	switch {
	case !f.covers(r):
	case len(f.flat) > 0:
		return []string{flatWarning(r.Space, f.flat)}
	case !f.verified && f.pass == tuning.MostPasses:
		return []string{stillGains}
	}
	return nil
}

func (f *refiner) persist(c *store.Codec, dim int) {
	f.point.Persist(c, dim)
	store.Index(c, &f.stage, int(refined)+1)
	store.Int(c, &f.pass)
	c.Flags(&f.verified, &f.unproven, &f.noisy)
	c.Float(&f.blur)
	store.List(c, &f.flat, 1, func(d *int) { store.Index(c, d, dim) })
}
