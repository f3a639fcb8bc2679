package remote

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A queue is a stream of tasks, with one consumer that all workers share. The
// server holds nothing that a run cannot send again, so it may lose any of it.

// maxTaskAge clears up after a killed run if no worker does.
const maxTaskAge = 10 * time.Minute

func (q *Queue) streamName() string { return "starling-" + q.name }

// taskSubject takes a task's number, or "*" for all of the round's.
func (q *Queue) taskSubject(round roundID, task any) string {
	return fmt.Sprintf("starling.%s.tasks.%x.%v", q.name, round, task)
}

func (q *Queue) replySubject(round roundID) string {
	return fmt.Sprintf("starling.%s.replies.%x", q.name, round)
}

// stream finds the queue's stream, which an operator may have made, or makes it.
func (q *Queue) stream(ctx context.Context) (jetstream.Stream, error) {
	stream, err := q.js.Stream(ctx, q.streamName())
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	return q.js.CreateStream(ctx, jetstream.StreamConfig{
		Name:      q.streamName(),
		Subjects:  []string{"starling." + q.name + ".tasks.>"},
		Retention: jetstream.WorkQueuePolicy,
		Storage:   jetstream.MemoryStorage,
		MaxAge:    maxTaskAge,
	})
}

// consumer finds or makes the workers' consumer.
func (q *Queue) consumer(ctx context.Context) (jetstream.Consumer, error) {
	const name, maxWorkers = "workers", 1 << 16
	consumer, err := q.js.Consumer(ctx, q.streamName(), name)
	if !errors.Is(err, jetstream.ErrConsumerNotFound) && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return consumer, err
	}
	stream, err := q.stream(ctx)
	if err != nil {
		return nil, err
	}
	return stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable:       name,
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       ackTicks * tick,
		MaxWaiting:    maxWorkers,
		MaxAckPending: maxWorkers,
	})
}

// queued returns the subjects of a round's tasks that the server still has.
func (q *Queue) queued(ctx context.Context, round roundID) (map[string]uint64, error) {
	stream, err := q.stream(ctx)
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(q.taskSubject(round, "*")))
	if err != nil {
		return nil, err
	}
	return info.State.Subjects, nil
}

// withdraw takes a round's tasks off the queue, without waiting to hear back.
// Workers drop any that it misses.
func (q *Queue) withdraw(round roundID) {
	request := fmt.Appendf(nil, `{"filter":%q}`, q.taskSubject(round, "*"))
	_ = q.conn.PublishRequest(jetstream.DefaultAPIPrefix+"STREAM.PURGE."+q.streamName(), q.conn.NewInbox(), request)
}
