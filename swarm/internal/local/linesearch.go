package local

import (
	"math"

	"github.com/starling-pso/starling/swarm/internal/store"
)

// A lineSearch looks for a step along a direction, from values alone. Each next step
// is the vertex of the parabola through the last, and the value and slope at zero.
type lineSearch struct {
	origin, slope float64 // at a step of zero
	slack         float64 // the ratio within which the vertex is not worth a trial

	step           float64 // to try next
	best, bestStep float64
	trials         int
}

// A lineState says how a line search stands.
type lineState uint8

const (
	lineGoesOn lineState = iota
	lineFound            // bestStep gains
	lineFailed
)

func (l *lineSearch) start(origin, slope, step, slack float64) {
	*l = lineSearch{origin: origin, slope: slope, slack: slack, step: step, best: origin}
}

// next takes the value at l.step.
func (l *lineSearch) next(value float64) lineState {
	const mostFailures, mostTrials, longest = 8, 16, 10
	l.trials++
	expected := float64(l.slope * l.step)
	ratio := math.Inf(1) // of the vertex to the step
	if excess := value - l.origin - expected; excess > 0 {
		ratio = -expected / (2 * excess)
	}

	switch {
	case value < l.best:
		l.best, l.bestStep = value, l.step
		if ratio <= l.slack && ratio*l.slack >= 1 || l.trials >= mostTrials {
			return lineFound
		}
		l.step *= min(ratio, longest)
	case l.bestStep > 0:
		return lineFound
	case l.trials >= mostFailures || -expected <= 1e-16*math.Abs(l.origin):
		return lineFailed
	default:
		l.step *= min(max(ratio, 0.02), 0.5)
	}
	return lineGoesOn
}

func (l *lineSearch) persist(c *store.Codec) {
	c.Float(&l.origin, &l.slope, &l.slack, &l.step, &l.best, &l.bestStep)
	store.Int(c, &l.trials)
}
