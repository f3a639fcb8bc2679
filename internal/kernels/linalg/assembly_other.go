//go:build !amd64 || purego

package linalg

import "github.com/starling-pso/starling/internal/isa"

var table = isa.Table[Kernels]{isa.Portable: &portable}
