package strategy

import (
	"math"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/settings"
)

// epochs cuts the horizon into equal parts. Between them the box is reshaped
// around the particles and filled again. Their bests survive.
type epochs struct {
	count int
	gamma float64 // the box is widened by 1/gamma
}

func readEpochs(a *Algorithm, set *settings.Reader) {
	count := 1
	if a.orthogonal {
		count = 3
	}
	a.epochs.count = set.Count("epochs", count, 1)
	if a.Knowledge != nil {
		a.Knowledge.Widest = a.Knowledge.Radius * float64(a.epochs.count)
	}
	if a.epochs.count > 1 {
		a.epochs.gamma = set.Number("reshape", 0.5, 1e-6, 1)
		a.actions = append(a.actions, &a.epochs)
	}
}

// at returns the epoch that follows an iteration, from 1 up.
func (e *epochs) at(iteration, horizon int) int {
	return 1 + int(min(int64(max(iteration, 0))*int64(e.count)/int64(horizon), int64(e.count-1)))
}

func (e *epochs) act(r *Run) {
	if e.at(r.Tally.Iteration, r.Horizon) == e.at(r.Tally.Iteration-1, r.Horizon) {
		return
	}
	p := r.Engine.Edit()
	p.Home, p.Launch = make([]kernel.Limit, p.X.Dim()), make([]kernel.Limit, p.X.Dim())
	for d, bound := range r.Space.Limits {
		low, high := bound.Upper, bound.Lower
		for i := range p.Len() {
			low, high = min(low, p.X.At(i, d)), max(high, p.X.At(i, d))
		}
		// The paper scales the ends themselves, which depends on the origin.
		low, high = max(low, bound.Lower), min(high, bound.Upper)
		margin := float64((high - low) * (1/e.gamma - 1) / 2)
		p.Home[d] = kernel.Limit{Lower: max(low-margin, bound.Lower), Upper: min(high+margin, bound.Upper)}
		speed := math.Min(bound.Speed, (p.Home[d].Upper-p.Home[d].Lower)/2)
		p.Launch[d] = kernel.Limit{Lower: -speed, Upper: speed}
	}
}

func (*epochs) QuietFor(int) int { return 1 }
