package topology

import "github.com/starling-pso/starling/swarm/internal/settings"

type global struct{ fixed }

// Global has everyone follow the run's best.
func Global(int, *settings.Reader) Topology { return global{} }

func (global) Shape() Shape { return Shape{Global: true} }

func (global) Lead(*State, *Scratch, int, []int) { panic("topology: the engine leads a global shape") }
