package strategy

var tune = struct{ Large, Small, Restarts, Hops, Refine, Boost, OpenSpread, OpenSamples, Swarm, Cap, Level, SmallHop, SmallDecades float64 }{
	5, 1.5, 0.7, 0.7, 1.5, 2.5, 0.2, 1, 1, 40, 1, 0.3, 2,
}
