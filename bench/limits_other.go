//go:build !amd64 || purego

package bench

import "github.com/starling-pso/starling/internal/isa"

var probeTable = isa.Table[probes]{isa.Portable: &portableProbes}
