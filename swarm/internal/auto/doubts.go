package auto

import (
	"fmt"
	"strings"

	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/space"
)

// A doubt is a warning that says why the best is not confirmed, and what to give the
// search. An end with a doubt is a stall, and one without has converged.
const (
	noValue     = "the search gave up without finding a finite value: give a start where the objective has one"
	infeasible  = "the search gave up without meeting the constraints: if they can be met, give a feasible start or a limit on evaluations or time"
	outOfEffort = "the search used up its own allowance before it could test its best point: give a limit on evaluations or time, and it searches until that is met"
	alone       = "only one search reached the best point, so there may be a better one: give a limit on evaluations or time, and it searches until that is met"
	stillGains  = "small steps from the best point kept gaining, so it may be no minimum: give a longer limit, or bounds that leave out any pole"
	unproven    = "the integers have too many combinations to rule out a better one: give narrower bounds, or a limit on evaluations or time to search for longer"
	unfinished  = "the fit was still gaining when its steps ran out: give a start or bounds nearer to the answer, or rescale the model"
	overflowing = "the value is about to overflow, so there may be no optimum: give narrower bounds"
)

const cancelling = "the model's terms nearly cancel, so rounding blurs its sum of squares: this is the least-squares solution, " +
	"and not the luckiest rounding. For more digits, subtract from a column its middle value"

func reasonFor(doubt string) limit.Reason {
	if doubt == "" {
		return limit.Converged
	}
	return limit.Stall
}

// unusable returns any doubt that the best point raises by itself, however it was found.
func (r *Run) unusable() string {
	best := &r.Tally.Best
	switch {
	case !best.Exists():
		return noValue
	case !r.Tally.Feasible():
		return infeasible
	}
	return r.runaway()
}

func (r *Run) runaway() string {
	best := &r.Tally.Best
	if d := r.Space.Runaway(best.Position); d >= 0 {
		return fmt.Sprintf("%s has run off as far as numbers go, so there may be no optimum: give it bounds", r.Space.Name(d))
	}
	if best.Score < -space.Farthest {
		return overflowing
	}
	return ""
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
