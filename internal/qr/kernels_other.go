//go:build !amd64 || purego

package qr

import "github.com/starling-pso/starling/kernel"

func kernelsFor(kernel.Backend) *kernels { return &portable }
