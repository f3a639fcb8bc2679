package strategy

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// spreads returns, for each variable, the median distance from a position to the
// particles' bests.
func (r *Run) spreads(position []float64) []float64 {
	const mostSampled, leastShare = 256, 1e-9
	p := r.Engine.Particles()
	spreads, stride := make([]float64, len(position)), slice.Parts(p.Len(), mostSampled)
	var distances []float64
	for d, x := range position {
		distances = distances[:0]
		for i := 0; i < p.Len(); i += stride {
			distances = append(distances, math.Abs(p.Best.At(i, d)-x))
		}
		slices.Sort(distances)
		spreads[d] = max(distances[len(distances)/2], leastShare*math.Abs(x))
		if spreads[d] == 0 {
			spreads[d] = leastShare * r.Space.Launch[d].Upper
		}
		if r.Space.Kinds[d] == space.Integer { // so that it tries the neighbours
			spreads[d] = max(spreads[d], 0.5)
		}
	}
	return spreads
}

// polish polishes the best point once a named algorithm is done.
type polish struct {
	reason limit.Reason // why that stopped
}

func (f *polish) review(r *Run, reason limit.Reason) limit.Reason {
	if f.reason != "" {
		if reason == limit.Iterations || reason == limit.Stall {
			reason = ""
		}
		if reason == "" && r.Search == nil {
			return f.reason
		}
		return reason
	}

	// A budget of evaluations keeps its last tenth for the polish.
	reserved := reason == "" && r.affordable() <= r.Limits.Evaluations/10
	if !reserved && reason != limit.Iterations && reason != limit.Stall || !r.Tally.Best.Exists() || r.affordable() == 0 {
		return reason
	}
	f.reason = reason
	if reserved {
		f.reason = limit.Converged
	}
	if r.fits() {
		r.Search = local.NewMarquardt(r.Problem, []score.Record{r.Tally.Best})
	} else {
		r.Search = local.NewCloud(r.Problem, r.Tally.Best.Position, r.spreads(r.Tally.Best.Position), local.LeastSamples(r.Space.Dim()))
	}
	if r.Search == nil {
		return f.reason
	}
	return ""
}

// resume lets the swarm go on if it has been polished, and its limit raised since.
func (f *polish) resume(r *Run) {
	l := r.Limits
	raised := f.reason == limit.Iterations && (l.Iterations == 0 || r.Tally.Iteration < l.Iterations) ||
		f.reason == limit.Converged && r.affordable() > l.Evaluations/10
	if raised && r.Search == nil {
		f.reason = ""
	}
}

func (f *polish) persist(c *store.Codec, _ *Run) { f.reason = limit.Reason(c.Text(string(f.reason))) }
