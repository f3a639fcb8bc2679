package auto

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// fits keeps the best fit, and the others that are as good. Of those it prefers the
// smoothest, and so not the alias of a frequency.
type fits struct {
	best    local.Fit
	aliases []local.Fit // smoothest first
	rivals  []local.Fit // the winners of the round in progress
}

const (
	mostAliases = 5
	exactness   = 1e-12 // the share of a fit's sensitivity that rounding may leave
)

func (f *fits) exists() bool { return f.best.Position != nil }

func isSmoother(a, b *local.Fit) bool { return a.Sensitivity() < 0.99*b.Sensitivity() }

// sameFit reports whether two are equally good: both exact, or the better one ahead by no
// more than its own rounding can explain.
func sameFit(a, b *local.Fit) bool {
	if b.Score < a.Score {
		a, b = b, a
	}
	better, worse := math.Sqrt(a.Score), math.Sqrt(b.Score)
	return score.Close(a.Score, b.Score, 1e-7) || worse <= exactness*min(a.Sensitivity(), b.Sensitivity()) ||
		worse-better <= a.Rounding()
}

// winnersOf returns the best of some fits and all that are as good, smoothest first.
func winnersOf(all []local.Fit) []local.Fit {
	all = slices.DeleteFunc(all, func(fit local.Fit) bool { return !fit.Exists() })
	if len(all) == 0 {
		return nil
	}
	best := slices.MinFunc(all, func(a, b local.Fit) int { return cmp.Compare(a.Score, b.Score) })
	all = slices.DeleteFunc(all, func(fit local.Fit) bool { return !sameFit(&fit, &best) })
	slices.SortStableFunc(all, bySensitivity)
	return all
}

func bySensitivity(a, b local.Fit) int { return cmp.Compare(a.Sensitivity(), b.Sensitivity()) }

// distinct reports whether two fits differ by more than their precision, and by more
// than the order and the signs of their parameters.
func distinct(a, b *local.Fit) bool {
	const share = 1e-2
	matters := false
	var sizes [2][]float64
	for d, x := range a.Point {
		matters = matters || math.Abs(x-b.Point[d])*a.Lengths[d] > share*math.Sqrt(a.Score)
		sizes[0], sizes[1] = append(sizes[0], math.Abs(x)), append(sizes[1], math.Abs(b.Point[d]))
	}
	slices.Sort(sizes[0])
	slices.Sort(sizes[1])
	return matters && !slices.EqualFunc(sizes[0], sizes[1], func(x, y float64) bool {
		return math.Abs(x-y) <= share*max(x, y) || max(x, y) <= 1e-9*slices.Max(sizes[0])
	})
}

// consider takes in a fit that has been finished on all rows.
func (f *fits) consider(r *Run, fit *local.Fit) {
	switch same := f.exists() && sameFit(fit, &f.best); {
	case !fit.Exists():
		return
	case same:
		f.rivals = append(f.rivals, f.best)
	case !f.exists() || fit.Score < f.best.Score:
		f.aliases = nil
	default:
		return
	}
	f.best = *fit
	reference := fit
	if f.sampled() {
		reference = &f.rivals[0]
	}
	f.noteRivals(r, reference)
}

// sampled reports whether the rivals come from other rows than the best does.
func (f *fits) sampled() bool { return len(f.rivals) > 0 && !sameFit(&f.rivals[0], &f.best) }

// noteRivals makes aliases of the rivals that differ from the best, which on their rows
// is at a reference. Rounding then no longer decides which is the run's best.
func (f *fits) noteRivals(r *Run, reference *local.Fit) {
	if f.sampled() && len(f.rivals) > 1 {
		f.aliases = nil // those of two samples would pass as distinct
	}
	for _, rival := range f.rivals {
		isNew := !slices.ContainsFunc(f.aliases, func(known local.Fit) bool { return !distinct(&known, &rival) })
		if isNew && !rival.Degenerate && !f.best.Degenerate && sameFit(&rival, reference) {
			f.aliases = append(f.aliases, rival)
		}
	}
	f.aliases = slices.DeleteFunc(f.aliases, func(alias local.Fit) bool { return !distinct(reference, &alias) })
	slices.SortStableFunc(f.aliases, bySensitivity)
	f.aliases = f.aliases[:min(len(f.aliases), mostAliases)]

	lowest := f.runsBest(r)
	tied := sameFit(lowest, &f.best) || !f.sampled() && slices.ContainsFunc(f.rivals, func(rival local.Fit) bool { return sameFit(lowest, &rival) })
	if tied && f.best.Solved && len(f.aliases) == 0 {
		if noise := f.best.ScoreRounding(); lowest.Score >= f.best.Score-noise {
			r.Tally.Pin(&f.best.Record, noise)
		}
	} else if tied && (len(f.aliases) > 0 || distinct(&f.best, lowest)) {
		r.Tally.Pin(&f.best.Record, math.FMA(1e-7, f.best.Score, f.roundingFloor(r)))
	}
}

// roundingFloor returns the score below which the best fit is exact. That lies far below
// what particles reach, or else a poor fit with a frequency of 1e12 would pass for exact.
func (f *fits) roundingFloor(r *Run) float64 {
	_, scores := r.Engine.Scores()
	residual := exactness * f.best.Sensitivity()
	return min(residual*residual, 1e-9*slices.Min(scores))
}

// runsBest returns that as a fit, with the best fit's Jacobian.
func (f *fits) runsBest(r *Run) *local.Fit {
	point := slices.Clone(r.Tally.Best.Position)
	r.Space.Decode(point)
	return &local.Fit{Record: r.Tally.Best, Point: point, Lengths: f.best.Lengths}
}

// flat lists the parameters that the best fit does not depend on.
func (f *fits) flat(r *Run) (flat []int) {
	for d := range f.best.Position {
		if f.best.IsFlat(r.Space, d) {
			flat = append(flat, d)
		}
	}
	return flat
}

// onWall reports whether a bound holds a parameter of the best fit.
func (f *fits) onWall(r *Run) bool {
	for d, x := range f.best.Position {
		if walls := r.Space.Limits[d]; r.Space.Continuous(d) && (x == walls.Lower || x == walls.Upper) {
			return true
		}
	}
	return false
}

func (f *fits) warnings(r *Run) (warnings []string) {
	if !f.exists() || !sameFit(&f.best, f.runsBest(r)) {
		return nil
	}
	if flat := f.flat(r); len(flat) > 0 {
		warnings = append(warnings, flatWarning(r.Space, flat))
	}
	if f.best.Solved {
		warnings = append(warnings, cancelling)
	}
	var others []string
	for _, alias := range f.aliases {
		others = append(others, f.describe(r.Space, &alias))
	}
	if len(others) > 0 {
		warnings = append(warnings, "this is the smoothest of several fits that are equally good; to get another, narrow the bounds. "+
			"Others have "+strings.Join(others, "; "))
	}
	return warnings
}

// describe names the parameters in which an alias differs from the best.
func (f *fits) describe(sp *space.Space, alias *local.Fit) string {
	best, other := f.best.Point, alias.Point
	var parts []string
	for d, x := range other {
		if !score.Close(x, best[d], 1e-3) {
			parts = append(parts, fmt.Sprintf("%s = %.6g", sp.Name(d), x))
		}
	}
	return strings.Join(parts, ", ")
}

func (f *fits) persist(c *store.Codec, dim int) {
	if c.Bool(f.exists()) {
		f.best.Persist(c, dim)
	}
	persistFits(c, &f.aliases, dim)
	persistFits(c, &f.rivals, dim)
}

func persistFits(c *store.Codec, all *[]local.Fit, dim int) {
	store.List(c, all, 3*dim, func(fit *local.Fit) { fit.Persist(c, dim) })
}
