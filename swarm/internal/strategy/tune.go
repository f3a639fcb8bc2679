package strategy

import "github.com/starling-pso/starling/swarm/internal/evaluation"

var tune = struct{ Large, Small, Restarts, Hops, Refine, Boost, OpenSpread, OpenSamples, Swarm, Cap, Level, SmallHop, SmallDecades, Lag, Favour, Patience, Lead, Step float64 }{
	7, 1, 0.7, 1, 1, 2.5, 0.2, 1, 1, 40, 2, 0.2, 2, 0.3, 4, 8, 3, 1,
}

var trace = func(*Run, *evaluation.Job) {}
