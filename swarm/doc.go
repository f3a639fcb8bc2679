// Package swarm minimises a function over a box with particle swarms.
//
// Most programs make one call:
//
//	problem := swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(8, -5, 5)}
//	result, err := swarm.Minimize(ctx, problem, nil)
//
// That searches with "auto", which has nothing to tune and stops by itself. Give an
// expensive objective a limit, such as [Options.Evaluations]. A [Problem] may also have
// integer variables, open bounds and constraints. Package [fitness] has the kinds of
// objective, and package [github.com/starling-pso/starling/swarm/gonumopt] serves gonum's
// optimize.Minimize.
//
// To drive the same loop yourself, make a [Swarm] and call [Swarm.Step]. To
// evaluate the points yourself too, call [Swarm.Ask] and [Swarm.Tell].
//
// A run is reproducible. The same problem and options give the same bits on
// every back end and at any number of threads, provided that the objective
// does and that no time limit ends the run. [Result.Digest] lets you check.
package swarm
