package remote

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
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
	if err != nil && ctx.Err() == nil && q.conn.IsConnected() && !errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("cannot take work from the queue %q: %w", q.name, err)
	}
	w := &worker{queue: q, consumer: consumer, solver: solver{objective: objective}}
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
	solver   solver

	complained sync.Once // of a bad message, which its run would keep sending
}

// next waits a while for a task, and returns nil if none comes.
func (w *worker) next(ctx context.Context) jetstream.Msg {
	ctx, cancel := context.WithTimeout(ctx, ackTicks*tick)
	defer cancel()
	pause := time.After(tick)
	if w.consumer == nil && w.queue.conn.IsConnected() {
		w.consumer, _ = w.queue.consumer(ctx)
	}
	if w.consumer != nil {
		if delivery, err := w.consumer.Next(jetstream.FetchContext(ctx)); err == nil {
			return delivery
		}
	}

	w.consumer = nil // a server that has restarted may have forgotten it
	select {
	case <-pause:
	case <-ctx.Done():
	}
	return nil
}

// serve deals with one delivery. Errors of sending are ignored, because either
// the server redelivers the task or the run sends it again.
func (w *worker) serve(ctx context.Context, delivery jetstream.Msg) {
	task, err := decode(delivery.Data())
	if err == nil && task.kind != kindTask {
		err = errMalformed
	}
	if err != nil {
		w.complained.Do(func() { w.queue.log.Printf("dropped a message, because %v", err) })
		_ = delivery.Ack()
		return
	}
	if !w.claim(ctx, task) {
		_ = delivery.Ack()
		return
	}

	result, finished := w.solveWithHeartbeat(ctx, task, delivery)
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

// claim tells the run that its task is in hand, and reports whether it may
// still be wanted. A run that is slow to say gets the benefit of the doubt.
func (w *worker) claim(ctx context.Context, task message) bool {
	ctx, cancel := context.WithTimeout(ctx, tick)
	defer cancel()
	reply, err := w.queue.conn.RequestWithContext(ctx, w.queue.replySubject(task.round), task.reply(kindClaim).encode())
	if err != nil {
		return !errors.Is(err, nats.ErrNoResponders)
	}
	answer, err := decode(reply.Data)
	return err != nil || answer.kind != kindUnwanted
}

func (w *worker) solveWithHeartbeat(ctx context.Context, task message, delivery jetstream.Msg) (result message, finished bool) {
	ctx, cancel := context.WithCancel(ctx)
	var heart sync.WaitGroup
	defer heart.Wait()
	defer cancel()
	heart.Go(func() {
		w.beat(ctx, task, delivery)
		cancel()
	})
	result = w.solver.solve(ctx, task)
	return result, result.kind == kindValues || ctx.Err() == nil
}

// beat keeps a task from being redelivered, until there is no use in finishing
// it. A run that seems to have gone may only be reconnecting, so it gets time.
func (w *worker) beat(ctx context.Context, task message, delivery jetstream.Msg) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for refusals := 0; refusals < orphanTicks && !w.queue.conn.IsClosed(); {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
		if !w.queue.conn.IsConnected() {
			continue
		}
		_ = delivery.InProgress()
		if refusals++; w.claim(ctx, task) {
			refusals = 0
		}
	}
}
