//go:build !amd64 || purego

package fitness

import "github.com/starling-pso/starling/kernel"

func assemblyFor(kernel.Backend) *assembly { return nil }
