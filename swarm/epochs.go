package swarm

import (
	"math"

	"github.com/starling-pso/starling/kernel"
)

// epochs cuts the horizon into equal parts. Between them the box is reshaped
// around the particles and filled again. Their bests survive.
type epochs struct {
	count int
	gamma float64 // the box is widened by 1/gamma
}

func readEpochs(a *algorithm, set *settings) {
	count := 1
	if a.orthogonal {
		count = 3
	}
	if a.epochs.count = set.count("epochs", count, 1); a.epochs.count > 1 {
		a.epochs.gamma = set.number("reshape", 0.5, 1e-6, 1)
		a.actions = append(a.actions, &a.epochs)
	}
}

// at returns the epoch that follows an iteration, from 1 up.
func (e *epochs) at(iteration, horizon int) int {
	return 1 + int(min(int64(max(iteration, 0))*int64(e.count)/int64(horizon), int64(e.count-1)))
}

func (e *epochs) act(s *Swarm) {
	if horizon := s.algorithm.horizon; e.at(s.iteration, horizon) == e.at(s.iteration-1, horizon) {
		return
	}
	s.fetchPositions()
	p := s.particles
	p.home, p.launch = make([]kernel.Limit, p.x.Dim()), make([]kernel.Limit, p.x.Dim())
	for d, limit := range s.space.limits {
		low, high := limit.Upper, limit.Lower
		for i := range p.len() {
			low, high = min(low, p.x.At(i, d)), max(high, p.x.At(i, d))
		}
		// The paper scales the ends themselves, which depends on the origin.
		low, high = max(low, limit.Lower), min(high, limit.Upper)
		margin := float64((high - low) * (1/e.gamma - 1) / 2)
		p.home[d] = kernel.Limit{Lower: max(low-margin, limit.Lower), Upper: min(high+margin, limit.Upper)}
		speed := math.Min(limit.Speed, (p.home[d].Upper-p.home[d].Lower)/2)
		p.launch[d] = kernel.Limit{Lower: -speed, Upper: speed}
	}
}
