//go:build !amd64 || purego

package bench

import "github.com/starling-pso/starling/kernel"

func probesFor(kernel.Backend) probes { return portableProbes }
