package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// A round is one call of Evaluate. It listens on a subject of its own, so once
// it has ended, however that came about, workers can tell that nobody is there.
type round struct {
	queue  *Queue
	id     roundID
	points kernel.Matrix
	values []float64

	tasks   []task
	missing int       // tasks that are not done
	heardAt time.Time // from any worker
}

// A task is the points from lo up to hi, which go to one worker together.
type task struct {
	lo, hi int
	done   bool
	seenAt time.Time // when it was last sent or claimed
}

func newRound(q *Queue, points kernel.Matrix, values []float64, batchSize int) *round {
	r := &round{queue: q, points: points, values: values, heardAt: time.Now()}
	_, _ = rand.Read(r.id[:]) // never fails
	for lo := 0; lo < len(values); lo += batchSize {
		r.tasks = append(r.tasks, task{lo: lo, hi: min(lo+batchSize, len(values))})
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
	defer func() { _ = subscription.Unsubscribe() }()

	for i := range r.tasks {
		r.send(i)
	}
	if err = r.collect(ctx, replies); err != nil {
		r.queue.withdraw(r.id)
	}
	return err
}

// send queues a task without waiting for the server. If it does not arrive,
// resendLost finds out.
func (r *round) send(i int) {
	t, dim := &r.tasks[i], r.points.Dim()
	m := message{kind: kindTask, round: r.id, task: uint32(i), dim: uint32(dim), numbers: make([]float64, (t.hi-t.lo)*dim)}
	for k := range t.hi - t.lo {
		r.points.Load(t.lo+k, m.numbers[k*dim:(k+1)*dim])
	}
	_ = r.queue.conn.Publish(r.queue.taskSubject(r.id, i), m.encode())
	t.seenAt = time.Now()
}

func (r *round) collect(ctx context.Context, replies <-chan *nats.Msg) (err error) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for r.missing > 0 && err == nil {
		select {
		case reply := <-replies:
			err = r.receive(reply)
		case <-ticker.C:
			if len(replies) == 0 { // otherwise what seems lost may be among them
				r.resendLost(ctx)
				r.warnOfSilence()
			}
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
	t := &r.tasks[m.task]
	r.heardAt = time.Now()
	switch {
	case m.kind == kindClaim && t.done:
		_ = reply.Respond(m.reply(kindUnwanted).encode())
	case m.kind == kindClaim:
		t.seenAt = r.heardAt
		_ = reply.Respond(m.reply(kindWanted).encode())
	case t.done:
	case m.kind == kindValues && len(m.numbers) == t.hi-t.lo:
		copy(r.values[t.lo:], m.numbers)
		t.done = true
		r.missing--
	case m.kind == kindFailure && len(m.numbers) > 0:
		return &fitness.PointError{Point: m.numbers, Err: errors.New(m.text)}
	case m.kind == kindFailure:
		return errors.New(m.text)
	}
	return nil
}

// resendLost sends again the tasks that neither the server nor a worker has.
// That covers a lost task, a lost result and a lost stream alike.
func (r *round) resendLost(ctx context.Context) {
	var quiet []int
	for i, t := range r.tasks {
		if !t.done && time.Since(t.seenAt) > requeueTicks*tick {
			quiet = append(quiet, i)
		}
	}
	if len(quiet) == 0 || !r.queue.conn.IsConnected() {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, ackTicks*tick)
	defer cancel()
	queued, err := r.queue.queued(ctx, r.id)
	if err != nil {
		return // until the next tick
	}
	for _, i := range quiet {
		if queued[r.queue.taskSubject(r.id, i)] == 0 {
			r.send(i)
		}
	}
}

// warnOfSilence speaks for all the queue's rounds, so that threads do not echo.
func (r *round) warnOfSilence() {
	q, silence := r.queue, time.Since(r.heardAt)
	last, now := q.warnedAt.Load(), time.Now().UnixNano()
	if silence > silenceTicks*tick && time.Duration(now-last) > remindTicks*tick && q.warnedAt.CompareAndSwap(last, now) {
		q.log.Printf("still waiting, after %v, for a free worker on the queue %q: start one, or check that they use this server and queue",
			silence.Round(tick), q.name)
	}
}

// leadingValues counts the values that are in place before the first gap.
func (r *round) leadingValues() int {
	for _, t := range r.tasks {
		if !t.done {
			return t.lo
		}
	}
	return len(r.values)
}
