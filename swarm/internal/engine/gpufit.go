package engine

import (
	"cmp"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
)

// offloading is an engine whose scorer has a fit's rows on a device, wherever the
// particles are.
type offloading struct {
	Engine
	offload *evaluation.Offload
}

func (o offloading) Name() string {
	if o.offload.GaveUp() {
		return o.Engine.Name()
	}
	return cudaName
}

func (o offloading) Release() {
	o.Engine.Release()
	o.offload.Release()
}

func (o offloading) Err() error { return cmp.Or(o.Engine.Err(), o.offload.Err()) }
