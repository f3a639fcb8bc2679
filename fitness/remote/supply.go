package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// supply sends the round's tasks, and then sends again those that are lost,
// until the context ends. caughtUp reports whether every reply has been read.
func (r *round) supply(ctx context.Context, caughtUp func() bool) {
	for i := 0; i < len(r.tasks) && ctx.Err() == nil; i++ {
		r.send(i)
	}
	for pause(ctx) {
		if !r.queue.conn.IsConnected() || !caughtUp() {
			continue
		}
		trouble := r.resendLost(ctx)
		if ctx.Err() == nil {
			r.warnOfSilence(trouble)
		}
	}
}

// send queues a task without waiting for the server. If it does not arrive,
// resendLost finds out.
func (r *round) send(i int) { _ = r.queue.conn.PublishMsg(r.dispatch(i)) }

// dispatch returns the message for a task, and counts it as sent.
func (r *round) dispatch(i int) *nats.Msg {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := &r.tasks[i]
	r.sends++
	t.place, t.seenAt = r.sends, time.Now()
	m := message{kind: kindTask, round: r.id, task: uint32(i), dim: uint32(r.dim), numbers: r.points[t.lo*r.dim : t.hi*r.dim]}
	msg := &nats.Msg{Subject: r.queue.taskSubject(r.id, i), Data: m.encode()}
	if r.width > 1 {
		msg.Header = nats.Header{outputsHeader: {strconv.Itoa(r.width)}}
	}
	return msg
}

// resendLost sends again the tasks that no worker has or is going to get. That
// covers a lost task, a lost result and a lost stream alike.
func (r *round) resendLost(ctx context.Context) error {
	quiet := r.quietTasks()
	if len(quiet) == 0 {
		return nil
	}
	looking, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	stream, err := r.queue.stream(looking)
	if err != nil {
		return err
	}
	lost, err := r.lostAmong(looking, stream, quiet) // it may find some despite an error
	for k, t := range slices.DeleteFunc(lost, r.hasStirred) {
		if k == 0 && !stream.CachedInfo().Config.NoAck {
			err = cmp.Or(r.sendAndConfirm(ctx, t), err)
		} else if ctx.Err() == nil {
			r.send(t.number)
		}
	}
	return err
}

// sendAndConfirm waits to hear whether the stream takes a task, and if not, why.
func (r *round) sendAndConfirm(ctx context.Context, t task) error {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	_, err := r.queue.js.PublishMsg(ctx, r.dispatch(t.number))
	return err
}

// quietTasks returns copies of those that nobody has claimed of late, in the
// order in which they were sent.
func (r *round) quietTasks() (quiet []task) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, t := range r.tasks {
		if !t.done && time.Since(t.seenAt) > requeueTicks*tick {
			quiet = append(quiet, t)
		}
	}
	slices.SortFunc(quiet, func(a, b task) int { return cmp.Compare(a.place, b.place) })
	return quiet
}

// hasStirred reports whether there has been news of a task since it was copied.
func (r *round) hasStirred(t task) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.tasks[t.number] != t
}

// lostAmong picks the tasks that the stream does not have, and those that it has
// delivered and shows no sign of delivering again. A stream with limits
// retention keeps a task even after a worker has finished with it.
func (r *round) lostAmong(ctx context.Context, stream jetstream.Stream, quiet []task) (lost []task, err error) {
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(r.queue.taskSubject(r.id, "*")))
	if err != nil {
		return nil, err
	}
	var overdue []task
	for _, t := range quiet {
		if info.State.Subjects[r.queue.taskSubject(r.id, t.number)] == 0 {
			lost = append(lost, t)
		} else if time.Since(t.seenAt) > overdueTicks*tick {
			overdue = append(overdue, t)
		}
	}
	delivered, err := r.deliveredAmong(ctx, stream, overdue)
	return append(lost, delivered...), err
}

// deliveredAmong returns the tasks that the consumer is known to have passed.
// It delivers in order, so the first that is still waiting ends the search.
func (r *round) deliveredAmong(ctx context.Context, stream jetstream.Stream, tasks []task) ([]task, error) {
	if len(tasks) == 0 {
		return nil, nil
	}
	consumer, err := stream.Consumer(ctx, consumerName)
	if errors.Is(err, jetstream.ErrConsumerNotFound) { // no worker has come yet
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	for k, t := range tasks {
		stored, err := stream.GetLastMsgForSubject(ctx, r.queue.taskSubject(r.id, t.number))
		if err != nil || stored.Sequence > consumer.CachedInfo().Delivered.Stream {
			return tasks[:k], nil
		}
	}
	return tasks, nil
}

// warnOfSilence blames the server if there is trouble with it, and otherwise
// the lack of workers, once they have had time to recover from the last.
func (r *round) warnOfSilence(trouble error) {
	q := r.queue
	if trouble != nil {
		q.shakenAt.Store(time.Now().UnixNano())
	}
	r.mu.Lock()
	silence := time.Since(r.heardAt)
	r.mu.Unlock()
	if silence <= silenceTicks*tick {
		return
	}
	waiting := fmt.Sprintf("still waiting, after %v,", silence.Round(tick))
	if trouble != nil {
		q.troubled.printf(q.log, "%s for the queue %q: %v", waiting, q.name, q.explain(trouble))
	} else if time.Since(time.Unix(0, q.shakenAt.Load())) > silenceTicks*tick {
		q.lonely.printf(q.log, "%s for a free worker on the queue %q: start one, or check that they use this server and queue", waiting, q.name)
	}
}
