package auto

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A refiner takes a point to its last digits, and then tests that no local step still
// gains. It is a sequence of searches, each from the best of those before.
type refiner struct {
	point score.Record
	stage refinerStage
	pass  int

	// What the last whole pass found.
	verified bool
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

const mostPasses = 6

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
	gained := job.Best.Score < f.point.Score && !score.Close(job.Best.Score, f.point.Score, 1e-11) &&
		!slices.EqualFunc(job.Best.Position, f.point.Position, func(a, b float64) bool { return score.Close(a, b, 1e-11) })
	if job.Best.Score < f.point.Score {
		f.point.CopyFrom(&job.Best)
	}
	f.stage++
	if ladder, ok := job.Search.(*local.Ladder); ok {
		f.pass, f.blur, f.flat = f.pass+1, ladder.Blur, ladder.Flat
		f.verified = !gained || f.pass == mostPasses && math.Abs(f.point.Score) <= f.blur
		if gained && f.pass < mostPasses {
			f.stage = pairing
		}
	}
	return f.search(r)
}

// checkNoise reports whether a point has given another value. Then its work is over.
func (f *refiner) checkNoise(r *Run, repeat *local.Repeat) (noisy bool) {
	const tolerance = 1e-9 // for a parallel sum, whose last digits vary
	if !repeat.SameValue(tolerance, scoreUnit(r)) {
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
	const cloudShare = 0.01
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
			search = local.NewPairs(p, local.Once(p, f.point.Position))
		case descending:
			search = r.descent(&f.point, relative)
		case sampling:
			search = r.cloud(f.point.Position, unit, cloudShare, r.usualSamples())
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
	return score.Close(a, b, 1e-7) || max(math.Abs(a), math.Abs(b)) <= f.blur
}

// isOvertaken reports whether another minimum is better than the one that its job is at.
func (f *refiner) isOvertaken(job *evaluation.Job, best float64) bool {
	own := min(job.Best.Score, f.point.Score)
	return best < own && !f.agree(best, own)
}

// covers reports whether it has finished with a point that is as good as a score.
func (f *refiner) covers(best float64) bool {
	return f.stage == refined && (f.point.Score <= best || score.Close(f.point.Score, best, 1e-11))
}

// convinces reports whether the point is a minimum, and not a plateau or the end of
// the numbers.
func (f *refiner) convinces(r *Run) bool {
	return f.verified && r.Space.Runaway(f.point.Position) < 0 && !overflows(f.point.Score) && !f.isOnPlateau(r)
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
	case !f.covers(r.Tally.Best.Score):
	case len(f.flat) > 0:
		return []string{flatWarning(r.Space, f.flat)}
	case !f.verified && f.pass == mostPasses:
		return []string{"small steps from the best point kept gaining, so it may be no minimum: give a longer limit, or bounds that leave out any pole"}
	}
	return nil
}

func flatWarning(sp *space.Space, flat []int) string {
	const shown = 5
	var names []string
	for _, d := range flat[:min(len(flat), shown)] {
		names = append(names, sp.Name(d))
	}
	if more := len(flat) - shown; more > 0 {
		names = append(names, fmt.Sprint(more, " more"))
	}
	return fmt.Sprintf("the best point lies in a flat region, where changing %s makes no difference: "+
		"if it should, give bounds or a start nearer to the values that you expect", strings.Join(names, ", "))
}

func (f *refiner) persist(c *store.Codec, dim int) {
	f.point.Persist(c, dim)
	store.Index(c, &f.stage, int(refined)+1)
	store.Int(c, &f.pass)
	c.Flags(&f.verified, &f.noisy)
	c.Float(&f.blur)
	store.List(c, &f.flat, 1, func(d *int) { store.Index(c, d, dim) })
}
