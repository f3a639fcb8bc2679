package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// A round is one call of Evaluate or Simulate. It listens on a subject of its
// own, so once it has ended, however that came about, nobody answers workers.
// It may outlive the call, so it shares no memory with the caller.
type round struct {
	queue      *Queue
	id         roundID
	dim, width int       // of a point, and of its outputs
	points     []float64 // one after another

	mu      sync.Mutex // guards the rest, and is never held over the network
	outputs []float64
	tasks   []task
	missing int // tasks that are not done
	sends   int
	heardAt time.Time // from any worker

}

// A task is the points from lo up to hi, which go to one worker together.
type task struct {
	number, lo, hi int
	done           bool
	place          int       // in the order of sending
	seenAt         time.Time // when it was last sent or claimed
}

func newRound(q *Queue, points kernel.Matrix, width, batchSize int) *round {
	n, dim := points.Len(), points.Dim()
	r := &round{queue: q, dim: dim, width: width, points: make([]float64, n*dim), outputs: make([]float64, n*width), heardAt: time.Now()}
	_, _ = rand.Read(r.id[:]) // never fails
	for i := range n {
		points.Load(i, r.points[i*dim:])
	}
	for lo := 0; lo < n; lo += batchSize {
		r.tasks = append(r.tasks, task{number: len(r.tasks), lo: lo, hi: min(lo+batchSize, n)})
	}
	r.missing = len(r.tasks)
	return r
}

func (r *round) run(ctx context.Context) error {
	// A task brings a claim and a result. The rest is for heartbeats.
	replies := make(chan *nats.Msg, 4*len(r.tasks)+64)
	subscription, err := r.queue.conn.ChanSubscribe(r.queue.replySubject(r.id), replies)
	if err != nil {
		return cmp.Or(r.queue.closedError(), err)
	}

	// Sending has a goroutine of its own, because workers take a run that is slow
	// to answer for dead.
	ctx, cancel := context.WithCancel(ctx)
	var sending sync.WaitGroup
	sending.Go(func() { r.supply(ctx, func() bool { return len(replies) == 0 }) })
	err = r.collect(ctx, replies)
	cancel()
	sending.Wait()

	_ = subscription.Unsubscribe()
	if err != nil {
		r.queue.withdraw(r.id)
	}
	return err
}

func (r *round) collect(ctx context.Context, replies <-chan *nats.Msg) (err error) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for r.missing > 0 && err == nil { // only this goroutine changes it
		select {
		case reply := <-replies:
			err = r.receive(reply)
		case <-ticker.C:
			err = r.queue.closedError()
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return err
}

// receive takes in a worker's message. It drops what is malformed or repeated.
func (r *round) receive(reply *nats.Msg) error {
	m, err := decode(reply.Data)
	if err != nil || m.round != r.id || m.task >= uint32(len(r.tasks)) {
		return nil
	}
	if m.kind == kindClaim {
		_ = reply.Respond(m.reply(r.noteClaim(m)).encode())
		return nil
	}
	return r.noteResult(m)
}

func (r *round) noteClaim(m message) (answer kind) {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := &r.tasks[m.task]
	r.heardAt = time.Now()
	t.seenAt = r.heardAt
	if t.done {
		return kindUnwanted
	}
	return kindWanted
}

func (r *round) noteResult(m message) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := &r.tasks[m.task]
	r.heardAt = time.Now()
	switch points := t.hi - t.lo; {
	case t.done:
	case m.kind == kindValues && len(m.numbers) == points*r.width:
		copy(r.outputs[t.lo*r.width:], m.numbers)
		t.done = true
		r.missing--
	case m.kind == kindValues && len(m.numbers) == points:
		return fmt.Errorf("a worker on the queue %q gave the objective alone, and each point needs %d outputs: "+
			"its Starling is too old to pass them on, so update every worker", r.queue.name, r.width)
	case m.kind == kindFailure && len(m.numbers) > 0:
		return &fitness.PointError{Point: m.numbers, Err: errors.New(m.text)}
	case m.kind == kindFailure:
		return errors.New(m.text)
	}
	return nil
}

// leadingOutputs returns those that are in place before the first gap. They do
// not change again.
func (r *round) leadingOutputs() []float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	if gap := slices.IndexFunc(r.tasks, func(t task) bool { return !t.done }); gap >= 0 {
		return r.outputs[:r.tasks[gap].lo*r.width]
	}
	return r.outputs
}
