package local

import (
	"math"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A quasiNewton is one bounded BFGS descent. It works in units of each variable and of
// the first gradient, so that neither a vast box nor a vast value overflows it.
// Whoever drives it looks at its need, and answers that.
type quasiNewton struct {
	problem   *Problem
	style     *descentStyle
	curvature curvature
	line      lineSearch

	need     need
	shaken   bool // its start was
	touches  bool // the trial may be on a wall
	x, trial []float64
	score    float64
	units    []float64 // zero for a variable that stays
	perUnit  []float64 // their reciprocals, or zero too
	scale    float64   // of the scores, per unit

	gradient, earlier []float64 // in those units
	direction, step   []float64

	age, learnt int // steps, and those since the curvature was reset
	rough       int // how often, lately, the model's step was far too long
	slow        int // steps in a row that gained next to nothing
}

// A need is what a descent waits for.
type need uint8

const (
	needsNothing  need = iota // it has ended
	needsStart                // the score of trial, which is x
	needsGradient             // at x
	needsTrial                // the score of trial
	needs
)

// A descentStyle is what the descents of one search share.
type descentStyle struct {
	relative  bool    // a variable's unit is its size
	slack     float64 // of the line search
	mostSteps int

	lower, upper []float64 // of the positions
}

func newQuasiNewton(p *Problem, style *descentStyle, dense bool) *quasiNewton {
	q := &quasiNewton{problem: p, style: style}
	vectors(p.dim(), &q.x, &q.trial, &q.units, &q.perUnit, &q.gradient, &q.earlier, &q.direction, &q.step)
	if dense {
		q.curvature = newDenseCurvature(p.kernels(), p.dim())
	} else {
		q.curvature = newLimitedCurvature(p.kernels(), p.dim())
	}
	return q
}

// begin starts from q.x.
func (q *quasiNewton) begin() {
	copy(q.trial, q.x)
	q.need, q.age, q.rough, q.touches = needsStart, 0, 0, true
	q.forget()
}

func (q *quasiNewton) forget() {
	q.learnt, q.slow = 0, 0
	q.curvature.reset()
	measureUnits(q.problem.Space, q.units, q.x, q.style.relative)
	for d, unit := range q.units {
		q.perUnit[d] = 0
		if unit > 0 {
			q.perUnit[d] = min(1/unit, math.MaxFloat64)
		}
	}
}

func measureUnits(sp *space.Space, units, x []float64, relative bool) {
	for d := range units {
		switch {
		case !sp.Continuous(d):
			units[d] = 0
		case relative:
			units[d] = sp.Size(d, x[d])
		default:
			units[d] = sp.Unit(d, x[d])
		}
	}
}

// unitsHold reports whether no variable has moved to another decade of a vast box.
func unitsHold(sp *space.Space, units, x []float64) bool {
	const drift = 100
	for d, unit := range units {
		if now := sp.Unit(d, x[d]); now < unit/drift || unit > 0 && math.Abs(x[d]) > drift*unit && now > drift*unit {
			return false
		}
	}
	return true
}

// takeGradient chooses a direction from the slopes at x. It reports false if
// there is none that leads down.
func (q *quasiNewton) takeGradient(slopes []float64) bool {
	k := q.problem.kernels()
	if q.learnt == 0 {
		q.scale = largestSlope(slopes, q.units)
	}
	q.gradient, q.earlier = q.earlier, q.gradient
	k.Multiply(q.gradient, 1/q.scale, slopes, q.units)
	if q.learnt > 0 {
		q.learn()
	}

	pull := q.step // the gradient, without the variables that it presses against a wall
	copy(pull, q.gradient)
	q.dropBlocked(pull)
	q.curvature.apply(q.direction, pull)
	q.dropBlocked(q.direction)
	slope, step := -k.Dot(pull, q.direction)*q.scale, 1.0
	if length := math.Sqrt(k.Dot(q.direction, q.direction)); q.learnt == 0 {
		step = tuning.FirstStep / length
	} else if length > 1 {
		step = 1 / length
	}
	if !(slope < 0) || !score.Finite(slope*step) {
		return false
	}
	q.line.start(q.score, slope, step, q.style.slack)
	q.aim(step)
	q.need = needsTrial
	return true
}

func largestSlope(slopes, units []float64) (largest float64) {
	for d, slope := range slopes {
		largest = max(largest, math.Abs(slope*units[d]))
	}
	return min(largest, 1e300)
}

// learn leaves out the variables that a wall has held.
func (q *quasiNewton) learn() {
	change := q.earlier
	q.problem.kernels().Blend(change, -1, 1, q.gradient)
	for d := 0; q.touches && d < len(change); d++ {
		if q.step[d] == 0 {
			change[d] = 0
		}
	}
	q.curvature.update(q.step, change)
}

// dropBlocked zeroes the parts of an uphill vector whose opposite leads through a wall.
func (q *quasiNewton) dropBlocked(uphill []float64) {
	if !q.touches {
		return
	}
	for d, limit := range q.problem.Space.Limits {
		if x := q.x[d]; x == limit.Lower && uphill[d] > 0 || x == limit.Upper && uphill[d] < 0 {
			uphill[d] = 0
		}
	}
}

// aim puts the trial a step down the direction, as far as the walls allow.
func (q *quasiNewton) aim(step float64) {
	k := q.problem.kernels()
	k.Multiply(q.trial, -step, q.direction, q.units)
	k.AddScaled(q.trial, 1, q.x)
	q.touches = k.Clamp(q.trial, q.style.lower, q.style.upper)
}

// takeScore takes that of the trial. It reports false if the descent is stuck.
func (q *quasiNewton) takeScore(value float64) bool {
	if q.need == needsStart {
		q.score, q.need = value, needsGradient
		return value < score.Worst
	}
	tried := q.line.step
	switch q.line.next(value) {
	case lineGoesOn:
		q.aim(q.line.step)
		return true
	case lineFailed:
		return false
	}
	if q.line.bestStep != tried {
		q.aim(q.line.bestStep)
	}
	k := q.problem.kernels()
	k.Blend(q.x, -1, 1, q.trial)
	k.Multiply(q.step, 1, q.x, q.perUnit)
	if q.learnt > 0 && q.line.bestStep < 0.1 {
		q.rough += 2
	} else {
		q.rough = max(q.rough-1, 0)
	}
	copy(q.x, q.trial)
	q.slow = countWhile(q.slow, score.Close(q.score, q.line.best, 1e-14))
	q.score, q.need, q.age, q.learnt = q.line.best, needsGradient, q.age+1, q.learnt+1
	return q.slow < 3
}

// cannotBeat reports whether its model says that it will end far above a score, or
// has all but reached it.
func (q *quasiNewton) cannotBeat(bar float64) bool {
	promise := -q.line.slope * tuning.PromiseFactor
	return q.learnt >= tuning.TrustedSteps && (q.score-bar > promise || q.score >= bar && promise < 1e-7*math.Abs(bar))
}

func (q *quasiNewton) persist(c *store.Codec) {
	store.Index(c, &q.need, int(needs))
	c.Flags(&q.shaken, &q.touches)
	c.Rows(q.x, q.trial, q.units, q.perUnit, q.gradient, q.direction, q.step)
	c.Float(&q.score, &q.scale)
	store.Int(c, &q.age, &q.learnt, &q.slow, &q.rough)
	q.line.persist(c)
	q.curvature.persist(c)
}
