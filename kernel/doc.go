// Package kernel holds the vector building blocks of a swarm: tiled storage,
// random streams, the move, bounds and keep-best kernels, and elementary
// functions. Programs that only optimise use package swarm instead.
//
// Every kernel exists in portable Go and in assembly. The Go code is the
// specification: each [Backend] returns the same bits as it does, except for
// the sign and payload of a NaN. That code therefore never lets the compiler
// choose whether to fuse a multiply with an add: it calls [math.FMA], or it
// rounds the product with float64().
//
// Like a slice expression, a kernel panics if its arguments do not fit each
// other. It does so before any assembly runs.
package kernel
