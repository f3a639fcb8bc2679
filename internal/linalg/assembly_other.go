//go:build !amd64 || purego

package linalg

import "github.com/starling-pso/starling/kernel"

func assemblyFor(kernel.Backend) *Kernels { return nil }
