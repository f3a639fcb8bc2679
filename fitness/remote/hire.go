package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/starling-pso/starling/internal/cluster"
)

// Workers returns those of the queue that call [Queue.Hold], for one run's swarm.Options. Call
// release once you have its result, which frees them for other runs.
//
// The context only bounds the wait for a worker or a server. Once it has ended, the workers
// that the run still has go on answering, so that it can be saved.
func (q *Queue) Workers(ctx context.Context) (workers cluster.Workers, release func()) {
	e := &employer{queue: q, ctx: ctx}
	e.lasts, e.end = context.WithCancel(context.Background())
	return e, func() {
		e.end()
		e.hearts.Wait()
	}
}

// An employer hires the workers of one run.
type employer struct {
	queue  *Queue
	ctx    context.Context
	lasts  context.Context // until it is released
	end    func()
	hearts sync.WaitGroup // of its sessions
}

// hopeless returns an error once nothing is worth waiting for.
func (e *employer) hopeless() error {
	switch {
	case e.lasts.Err() != nil:
		return errors.New("the workers have been released")
	case e.ctx.Err() != nil:
		return fmt.Errorf("gave up waiting for a worker: %w", e.ctx.Err())
	}
	return e.queue.closedError()
}

// rest paces the attempts at anything that has failed at once.
func rest() { time.Sleep(tick / 10) }

func (e *employer) Hire(refusal error) (cluster.Session, error) {
	q := e.queue
	for began := time.Now(); ; {
		if refusal != nil {
			q.troubled.printf(q.log, "a shard is still waiting: %v", refusal)
			if rest(); e.hopeless() != nil {
				return nil, e.hopeless()
			}
		}
		id := make([]byte, sessionIDSize)
		_, _ = rand.Read(id) // which never fails
		data, err := e.ask(q.hireSubject(), newFrame(frameHire, id))
		if refusal = nil; err == nil {
			answer, err := decodeFrame(data)
			if err == nil && answer.Kind == frameHired {
				return e.begin(id, string(answer.body)), nil
			}
			refusal = fmt.Errorf("a worker's answer was dropped, because %w", cmp.Or(err, errMalformed))
		}
		if err := e.hopeless(); err != nil {
			return nil, err
		}
		if q.conn.IsConnected() && time.Since(began) > claimTicks*tick {
			q.lonely.printf(q.log, "no worker is free to hold a shard, so the run is waiting: start one on the queue %q, with the run's flags for the problem", q.name)
		}
		rest()
	}
}

// ask sends a frame once, and waits a while for the answer.
func (e *employer) ask(subject string, f frame) ([]byte, error) {
	if !e.queue.conn.IsConnected() {
		return nil, nats.ErrDisconnected
	}
	ctx, cancel := context.WithTimeout(e.lasts, claimTicks*tick)
	defer cancel()
	answer, err := e.queue.conn.RequestWithContext(ctx, subject, f.encode())
	if err != nil {
		return nil, err
	}
	return answer.Data, nil
}

// A contract is a run's end of a session.
type contract struct {
	*employer
	subject, host string
	stop          func()
	calls         uint32
	reply         []byte
}

// begin starts a session's heartbeat, without which the worker would soon be free again.
func (e *employer) begin(id []byte, host string) *contract {
	ctx, stop := context.WithCancel(e.lasts)
	c := &contract{employer: e, subject: e.queue.sessionSubject(id), host: host, stop: stop}
	e.hearts.Go(func() {
		for pause(ctx) && !e.queue.conn.IsClosed() {
			c.tell(frameBeat)
		}
		c.tell(frameLeave)
	})
	return c
}

// tell sends a frame whose loss only costs time.
func (c *contract) tell(kind frameKind) {
	if c.queue.conn.IsConnected() {
		_ = c.queue.conn.Publish(c.subject, newFrame(kind, nil).encode())
	}
}

func (c *contract) Close() { c.stop() }

func (c *contract) Call(request []byte) (reply []byte, err error) {
	c.calls++
	c.reply = c.reply[:0]
	for sent := 0; ; {
		next := frame{frameHeader: frameHeader{Kind: frameFetch, Call: c.calls, Offset: uint64(len(c.reply))}}
		if sent < len(request) {
			next = c.queue.partOf(frameRequest, c.calls, request, sent)
			sent += len(next.body)
		}
		answer, err := c.insist(next)
		if err != nil {
			if c.hopeless() == nil {
				c.queue.log.Printf("lost the worker on %q, so its shard goes to another", c.host)
			}
			return nil, err
		}
		if answer.Kind == frameReply {
			if c.reply = append(c.reply, answer.body...); uint64(len(c.reply)) == answer.Total {
				return c.reply, nil
			}
		}
	}
}

// insist sends a frame until it is answered, or the worker is taken for lost. Time does not
// count against it while the server is away, nor while it may still be reconnecting.
func (c *contract) insist(f frame) (answer frame, err error) {
	const mostAbsences = 3 // in which the server says that nobody listens
	q := c.queue
	for heardAt, absences := time.Now(), 0; ; rest() {
		data, err := c.ask(c.subject, f)
		if err == nil {
			return c.check(data)
		}
		if errors.Is(err, nats.ErrNoResponders) {
			absences++
		}
		switch settled := time.Since(time.Unix(0, q.shakenAt.Load())) > ackTicks*tick; {
		case c.lasts.Err() != nil, !q.conn.IsConnected() && c.hopeless() != nil:
			return answer, c.hopeless()
		case !q.conn.IsConnected():
			heardAt, absences = time.Now(), 0
		case settled && (absences >= mostAbsences || time.Since(heardAt) > ackTicks*tick):
			return answer, fmt.Errorf("the worker on %q does not answer: %w", c.host, err)
		}
	}
}

// check accepts only an answer that takes the call in progress further.
func (c *contract) check(data []byte) (frame, error) {
	answer, err := decodeFrame(data)
	continues := answer.Kind == frameReply && answer.Offset == uint64(len(c.reply)) && len(answer.body) > 0
	if err != nil || answer.Call != c.calls || answer.Kind != framePending && !continues {
		return answer, fmt.Errorf("the answer of the worker on %q was dropped, because %w", c.host, cmp.Or(err, errMalformed))
	}
	return answer, nil
}
