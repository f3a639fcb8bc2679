package auto

import (
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// loadVersion1 reads the auto of a checkpoint of version 1, whose rounds and polishes are
// no more. The run carries on from its best point, as a new one does from its first.
func (u *Auto) loadVersion1(c *store.Codec, r *Run) {
	const lastStage = 5
	var stage, agreed, arrivals, skipped int
	var best, skippedFloat float64
	var skippedRecord score.Record
	store.Int(c, &skipped, &skipped, &stage, &skipped)
	store.Int(c, &u.swarms.streams)
	c.Require(stage >= 0 && stage <= lastStage)
	skippedRecord.Persist(c, r.Space.Dim())
	c.Bool(false)

	store.Int(c, &skipped, &agreed, &skipped, &arrivals)
	c.Float(&best, &skippedFloat, &skippedFloat)
	skippedRecord.Persist(c, r.Space.Dim())
	c.Bool(false)

	switch {
	case stage < lastStage:
	case agreed == 0 && arrivals < 2 || best == score.Worst:
		u.ended = limit.Stall
	default:
		u.ended = limit.Converged
	}
}
