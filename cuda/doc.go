// Package cuda runs swarms on NVIDIA GPUs, with the same bits as on the CPU. It has
// no API of its own. Link it with a blank import,
//
//	import _ "github.com/starling-pso/starling/cuda"
//
// build with the tag "cuda", and set Backend to "cuda" in the swarm's options. Without
// the tag the package is empty. With it, the program needs the driver's libcuda.so.1
// in order to start.
//
// The package is verified by compilation and emulation, and has not run on a GPU.
// docs/cuda.md is the manual.
package cuda
