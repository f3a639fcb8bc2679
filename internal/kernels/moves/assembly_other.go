//go:build !amd64 || purego

package moves

import "github.com/starling-pso/starling/internal/isa"

var table = isa.Table[Kernels]{isa.Portable: &portable}
