// Package swarm minimises a function over a box with particle swarms.
//
// Most programs make one call:
//
//	problem := swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(8, -5, 5)}
//	result, err := swarm.Minimize(ctx, problem, nil)
//
// To drive the same loop yourself, make a [Swarm] and call [Swarm.Step]. To
// evaluate the points yourself too, call [Swarm.Ask] and [Swarm.Tell].
//
// A run is reproducible. The same problem and options give the same bits on
// every back end and at any number of threads, provided that the objective
// does and that no time limit ends the run. [Result.Digest] lets you check.
package swarm
