package remote

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// Evaluator implements [fitness.Objective]. A swarm queues a whole iteration at
// once, however few threads it has.
func (q *Queue) Evaluator(dim int, _ kernel.Backend) (fitness.Evaluator, error) {
	e := evaluator{queue: q, room: numbersIn(q.conn.MaxPayload())}
	if dim < 1 || dim > e.room {
		return nil, fmt.Errorf("the NATS server's messages hold points of 1 to %d coordinates, not %d: raise its max_payload", e.room, dim)
	}
	e.batchSize = min(q.batchSize, e.room/dim)
	if q.maxTaskSize > 0 {
		fitting := (q.maxTaskSize - headerSize - outputsHeaderSize) / numberSize / dim
		if fitting < 1 {
			return nil, fmt.Errorf("the stream %s takes messages of %d bytes, too few for a point of %d coordinates: raise its max_msg_size",
				q.streamName(), q.maxTaskSize, dim)
		}
		e.batchSize = min(e.batchSize, fitting)
	}
	return &ability.Set{Values: e.values, PointsPerCall: math.MaxInt, Outputs: e.outputs}, nil
}

// numbersIn returns how many numbers a message may have. A failure must have
// room for its point and its text.
func numbersIn(maxPayload int64) int {
	return (int(maxPayload) - headerSize - maxErrorText) / numberSize
}

type evaluator struct {
	queue     *Queue
	room      int // numbers in a message
	batchSize int
}

func (e evaluator) values(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
	numbers, err := e.ask(ctx, points, 1)
	return copy(values, numbers), err
}

func (e evaluator) outputs(ctx context.Context, points, outputs kernel.Matrix) (int, error) {
	width := outputs.Dim()
	if width > e.room {
		return 0, fmt.Errorf("the NATS server's messages hold up to %d outputs, not %d: raise its max_payload", e.room, width)
	}
	numbers, err := e.ask(ctx, points, width)
	done := len(numbers) / width
	for i := range done {
		outputs.Store(i, numbers[i*width:])
	}
	return done, err
}

// ask returns width numbers for each of the leading points that got an answer.
// The round runs apart, because a stalled connection blocks whoever uses it.
func (e evaluator) ask(ctx context.Context, points kernel.Matrix, width int) ([]float64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r := newRound(e.queue, points, width, min(e.batchSize, e.room/width))
	ended := make(chan error, 1)
	go func() { ended <- r.run(ctx) }()
	select {
	case err := <-ended:
		return r.leadingOutputs(), err
	case <-ctx.Done():
	}
	select {
	case err := <-ended: // it has withdrawn its tasks
		return r.leadingOutputs(), err
	case <-time.After(partingTime):
		return r.leadingOutputs(), ctx.Err()
	}
}
