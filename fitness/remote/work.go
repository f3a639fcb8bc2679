package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/starling-pso/starling/fitness"
)

// Work evaluates the queue's points until the context ends or the connection is
// closed, and returns the reason. It takes one batch at a time: to use more
// cores, call it from more goroutines.
//
// An error of the objective ends the run that asked, and Work carries on.
func (q *Queue) Work(ctx context.Context, objective fitness.Objective) error {
	if objective == nil {
		return errors.New("the worker has no objective")
	}
	consumer, err := q.consumer(ctx)
	if err != nil && ctx.Err() == nil && q.conn.IsConnected() && !mayMend(err) {
		return fmt.Errorf("cannot take work from the queue %q: %w", q.name, q.explain(err))
	}
	w := &worker{queue: q, consumer: consumer, foundAt: time.Now(), solver: solver{objective: objective}}
	for ctx.Err() == nil {
		if err := q.closedError(); err != nil {
			return err
		}
		if delivery := w.next(ctx); delivery != nil {
			w.serve(ctx, delivery)
		}
	}
	return ctx.Err()
}

type worker struct {
	queue    *Queue
	consumer jetstream.Consumer // nil when it has to be looked up
	foundAt  time.Time          // when there last was one
	solver   solver

	complained sync.Once // of a bad message, which its run would keep sending
}

// next waits a while for a task, and returns nil if none comes.
func (w *worker) next(ctx context.Context) jetstream.Msg {
	rested := time.After(tick)
	if w.consumer == nil && w.queue.conn.IsConnected() {
		w.findConsumer(ctx)
	}
	if w.consumer != nil {
		ctx, cancel := context.WithTimeout(ctx, ackTicks*tick)
		defer cancel()
		delivery, err := w.consumer.Next(jetstream.FetchContext(ctx))
		w.foundAt = time.Now()
		if err == nil {
			return delivery
		}
	}

	w.consumer = nil // a server that has restarted may have forgotten it
	select {
	case <-rested:
	case <-ctx.Done():
	}
	return nil
}

// findConsumer looks the consumer up, and says why if that keeps failing.
func (w *worker) findConsumer(ctx context.Context) {
	q := w.queue
	var err error
	w.consumer, err = q.consumer(ctx)
	if err != nil && ctx.Err() == nil && time.Since(w.foundAt) > silenceTicks*tick {
		q.troubled.printf(q.log, "still waiting for the queue %q: %v", q.name, q.explain(err))
	}
}

// serve deals with one delivery. Errors of sending are ignored, because either
// the server redelivers the task or the run sends it again.
func (w *worker) serve(ctx context.Context, delivery jetstream.Msg) {
	task, width, err := w.read(delivery)
	if err != nil {
		w.complained.Do(func() { w.queue.log.Printf("dropped a message, because %v", err) })
		_ = delivery.Ack()
		return
	}
	if err := w.claim(ctx, task); err != nil {
		w.drop(ctx, task, delivery, err)
		return
	}

	result, finished := w.solveWithHeartbeat(ctx, task, width, delivery)
	if !finished {
		_ = delivery.Nak() // so that another worker need not wait for it
		return
	}
	if result.kind == kindFailure {
		w.queue.log.Printf("told a run of a failure %s", result.text)
	}
	_ = w.queue.conn.Publish(w.queue.replySubject(task.round), result.encode())
	_ = delivery.Ack()
}

// read returns a delivery's task, and how many numbers it wants for each point.
func (w *worker) read(delivery jetstream.Msg) (task message, width int, err error) {
	task, err = decode(delivery.Data())
	if err != nil {
		return task, 0, err
	}
	width, err = strconv.Atoi(cmp.Or(delivery.Headers().Get(outputsHeader), "1"))
	if err != nil || task.kind != kindTask || width < 1 {
		return task, 0, errMalformed
	}
	if points := len(task.numbers) / int(task.dim); width > int(w.queue.conn.MaxPayload())/numberSize/points {
		return task, 0, errors.New("its outputs would not fit the server's max_payload")
	}
	return task, width, nil
}

var errUnwanted = errors.New("the run has the values already")

// claim tells the run that its task is in hand, and returns nil if it is still
// wanted. It takes an answer to show that: the server reports that nobody is
// there only if nobody else, such as a monitor, listens on the run's subject.
func (w *worker) claim(ctx context.Context, task message) error {
	ctx, cancel := context.WithTimeout(ctx, claimTicks*tick)
	defer cancel()
	reply, err := w.queue.conn.RequestWithContext(ctx, w.queue.replySubject(task.round), task.reply(kindClaim).encode())
	if err != nil {
		return err
	}
	if answer, err := decode(reply.Data); err == nil && answer.kind == kindUnwanted {
		return errUnwanted
	}
	return nil
}

// drop disposes of a task whose claim has failed. If its run is silent, the rest
// of the round goes too, or each task would cost the same wait. A run that was
// only held up sends them again.
func (w *worker) drop(ctx context.Context, task message, delivery jetstream.Msg, reason error) {
	if ctx.Err() != nil || !w.queue.conn.IsConnected() { // the run is not to blame
		_ = delivery.Nak()
		return
	}
	_ = delivery.Ack()
	if errors.Is(reason, context.DeadlineExceeded) {
		w.queue.withdraw(task.round)
		pause(ctx) // until the server has done so
	}
}

func (w *worker) solveWithHeartbeat(ctx context.Context, task message, width int, delivery jetstream.Msg) (result message, finished bool) {
	ctx, cancel := context.WithCancel(ctx)
	var heart sync.WaitGroup
	defer heart.Wait()
	defer cancel()
	heart.Go(func() {
		w.beat(ctx, task, delivery)
		cancel()
	})
	result = w.solver.solve(ctx, task, width)
	return result, result.kind == kindValues || ctx.Err() == nil
}

// beat keeps a task from being redelivered, until there is no use in finishing
// it. A run that seems to have gone may only be reconnecting, so it gets time.
func (w *worker) beat(ctx context.Context, task message, delivery jetstream.Msg) {
	for wantedAt := time.Now(); time.Since(wantedAt) < orphanTicks*tick && !w.queue.conn.IsClosed() && pause(ctx); {
		if !w.queue.conn.IsConnected() {
			wantedAt = time.Now() // the run could not have answered
			continue
		}
		_ = delivery.InProgress()
		if w.claim(ctx, task) == nil {
			wantedAt = time.Now()
		}
	}
}
