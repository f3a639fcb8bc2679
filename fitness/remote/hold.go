package remote

import (
	"cmp"
	"context"
	"errors"
	"os"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/starling-pso/starling/internal/cluster"
)

// Hold has a host, from swarm.NewHost, hold a shard for one run after another. It goes on until
// the context ends or the connection is closed, and returns the reason. To hold several at
// once, call it from more goroutines.
//
// An error of the objective ends the run that asked, and Hold carries on.
func (q *Queue) Hold(ctx context.Context, host cluster.Host) error {
	if host == nil {
		return errors.New("the worker has no host")
	}
	for {
		if err := q.holdOne(ctx, host); err != nil {
			return cmp.Or(ctx.Err(), q.closedError(), err)
		}
	}
}

func (q *Queue) holdOne(ctx context.Context, host cluster.Host) error {
	offer, err := q.awaitOffer(ctx)
	if err != nil {
		return err
	}
	name, _ := os.Hostname() // which is only for messages
	hired := newFrame(frameHired, []byte(name)).encode()
	hire, err := decodeFrame(offer.Data)
	if err != nil || hire.Kind != frameHire {
		q.troubled.printf(q.log, "dropped a message, because %v", cmp.Or(err, errMalformed))
		if len(offer.Data) > 0 && offer.Data[0] != frameVersion {
			_ = offer.Respond(hired) // from which the run learns that too
		}
		return nil
	}
	frames, err := q.conn.SubscribeSync(q.sessionSubject(hire.body))
	if err != nil {
		return err
	}
	_ = offer.Respond(hired) // if it is lost, the session soon lapses
	t := &tenancy{queue: q, session: host.Open()}
	err = t.serve(ctx, frames)
	_ = frames.Unsubscribe() // first, so that the run need not wait to miss it
	t.close()
	return err
}

// awaitOffer takes one only, so that the server gives any other to a worker that is free.
func (q *Queue) awaitOffer(ctx context.Context) (*nats.Msg, error) {
	offers, err := q.conn.QueueSubscribeSync(q.hireSubject(), "workers")
	if err != nil {
		return nil, err
	}
	defer func() { _ = offers.Unsubscribe() }() // it may have ended by itself
	if err := offers.AutoUnsubscribe(1); err != nil {
		return nil, err
	}
	return offers.NextMsgWithContext(ctx)
}

// A tenancy is a worker's end of a session.
type tenancy struct {
	queue   *Queue
	session cluster.Session

	// The latest call.
	call           uint32
	request, reply []byte
	done           chan struct{} // nil until the request is whole, and closed once there is a reply
}

// serve answers frames until the run leaves, or has been silent for long.
func (t *tenancy) serve(ctx context.Context, frames *nats.Subscription) error {
	q := t.queue
	for heardAt := time.Now(); ; {
		soon, cancel := context.WithTimeout(ctx, tick)
		message, err := frames.NextMsgWithContext(soon)
		cancel()
		switch {
		case err == nil:
			heardAt = time.Now()
			if f, err := decodeFrame(message.Data); err == nil && f.Kind == frameLeave {
				return nil
			} else if err == nil && t.take(f) {
				_ = message.Respond(t.answer(f).encode()) // or the run asks again
			}
		case ctx.Err() != nil || q.conn.IsClosed():
			return err
		case !q.conn.IsConnected():
			heardAt = time.Now() // the run could not have been heard
		case time.Since(heardAt) > silenceTicks*tick:
			q.log.Print("dropped a shard, because its run has fallen silent")
			return nil
		}
	}
}

// take begins a call once it has all of the request. It reports whether a frame is about the latest.
func (t *tenancy) take(f frame) bool {
	if f.Kind == frameRequest && f.Call == t.call+1 && (t.call == 0 || t.finished(0)) {
		t.call, t.request, t.done = f.Call, t.request[:0], nil
	}
	if f.Kind == frameRequest && f.Call == t.call && t.call > 0 && t.done == nil && f.Offset == uint64(len(t.request)) {
		if t.request = append(t.request, f.body...); uint64(len(t.request)) == f.Total {
			t.done = make(chan struct{})
			go func() {
				defer close(t.done)
				t.reply, _ = t.session.Call(t.request) // which fails only once it is closed
			}()
		}
	}
	return f.Call == t.call && (f.Kind == frameRequest || f.Kind == frameFetch && t.done != nil)
}

// answer waits up to a tick for the reply, so that a long call has a heartbeat.
func (t *tenancy) answer(f frame) frame {
	offset := 0
	if f.Kind == frameFetch {
		offset = int(f.Offset)
	}
	if t.finished(tick) {
		return t.queue.partOf(frameReply, t.call, t.reply, min(offset, len(t.reply)))
	}
	return frame{frameHeader: frameHeader{Kind: framePending, Call: t.call}}
}

func (t *tenancy) finished(patience time.Duration) bool {
	if t.done == nil {
		return false
	}
	select {
	case <-t.done:
	case <-time.After(patience):
	}
	select {
	case <-t.done:
		return true
	default:
		return false
	}
}

func (t *tenancy) close() {
	if t.session.Close(); t.done != nil {
		<-t.done
	}
}
