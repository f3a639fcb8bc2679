//go:build !amd64 || purego

package tiles

import "github.com/starling-pso/starling/kernel"

func assemblyFor(kernel.Backend) *Kernels { return nil }
