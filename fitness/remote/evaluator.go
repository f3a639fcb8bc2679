package remote

import (
	"context"
	"fmt"
	"math"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// Evaluator implements [fitness.Objective]. A swarm queues a whole iteration at
// once, however few threads it has.
func (q *Queue) Evaluator(dim int, _ kernel.Backend) (fitness.Evaluator, error) {
	// A failure must have room for its point and its text.
	room := (int(q.conn.MaxPayload()) - headerSize - maxErrorText) / numberSize
	if dim < 1 || dim > room {
		return nil, fmt.Errorf("the NATS server's messages hold points of 1 to %d coordinates, not %d: raise its max_payload", room, dim)
	}
	return evaluator{q, min(q.batchSize, room/dim)}, nil
}

type evaluator struct {
	queue     *Queue
	batchSize int
}

func (evaluator) Grain() int { return math.MaxInt }

func (e evaluator) Evaluate(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
	r := newRound(e.queue, points, values, e.batchSize)
	err := r.run(ctx)
	return r.leadingValues(), err
}
