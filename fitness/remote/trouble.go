package remote

import (
	"context"
	"errors"
	"fmt"
	"log"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The server's codes for which the client has no names.
const (
	codeNoPeers       jetstream.ErrorCode = 10005
	codeNoLeader      jetstream.ErrorCode = 10008
	codeNoResources   jetstream.ErrorCode = 10023
	codeStreamOffline jetstream.ErrorCode = 10118
	codeMaxAckPending jetstream.ErrorCode = 10121
)

// codeOf returns the code with which the server refused a request, or zero.
func codeOf(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}

// isPassing recognises what a cluster says, or fails to, while it elects a leader.
func isPassing(err error) bool {
	return codeOf(err) == codeNoLeader || errors.Is(err, context.DeadlineExceeded)
}

// mayMend also recognises what it says while servers are down or catching up.
func mayMend(err error) bool {
	switch codeOf(err) {
	case codeNoPeers, codeNoResources, codeStreamOffline:
		return true
	}
	return isPassing(err)
}

// explain adds to an error of JetStream what can be done about it.
func (q *Queue) explain(err error) error {
	switch {
	case codeOf(err) == codeStreamOffline:
		return fmt.Errorf("its stream %s is offline, because every server that holds it is down (NATS error %d): "+
			"start one of them, or use another queue", q.streamName(), codeOf(err))
	case codeOf(err) == codeNoLeader:
		return fmt.Errorf("%w: check that most of the cluster's servers are up", err)
	case errors.Is(err, context.DeadlineExceeded): // a cluster takes minutes to call a killed server's streams offline
		return fmt.Errorf("JetStream does not answer: %w: check that the servers that hold the stream %s are up, "+
			"and that the server runs JetStream, and lets this user use it", err, q.streamName())
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled),
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return fmt.Errorf("%w: check that the server runs JetStream, and lets this user use it", err)
	}
	return err
}

// A reminder is a warning that is given only now and then, however many
// goroutines have cause for it.
type reminder struct {
	givenAt atomic.Int64 // in Unix nanoseconds
}

func (r *reminder) printf(to *log.Logger, format string, args ...any) {
	last, now := r.givenAt.Load(), time.Now().UnixNano()
	if time.Duration(now-last) > remindTicks*tick && r.givenAt.CompareAndSwap(last, now) {
		to.Printf(format, args...)
	}
}

// pause waits for a tick, and reports whether the context is still alive.
func pause(ctx context.Context) bool {
	select {
	case <-time.After(tick):
		return true
	case <-ctx.Done():
		return false
	}
}
