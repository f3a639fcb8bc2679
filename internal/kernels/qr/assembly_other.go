//go:build !amd64 || purego

package qr

import "github.com/starling-pso/starling/internal/isa"

var table = isa.Table[kernels]{isa.Portable: &portable}
