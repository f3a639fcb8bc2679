// Package remote spreads an expensive objective over many machines, through
// NATS JetStream.
//
// A run uses a [Queue] as its objective, and each worker passes the real one to
// [Queue.Work]. Messages hold numbers and never code. Workers may join or die
// at any time, and a server may restart or drop out of its cluster, with no
// effect on the outcome as long as a point always has the same value.
//
// For a large swarm with a cheap objective, workers hold shards of the swarm instead:
// see [Queue.Workers] and [Queue.Hold]. docs/remote.md describes both ways.
package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"regexp"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Options say how to use a server. The zero value works.
type Options struct {
	// Queue keeps different objectives apart: a run is served by the workers
	// that give the same name. It has up to 64 letters, digits, hyphens and
	// underscores. The default is "default".
	Queue string

	// Batch is the most points that a run gives to a worker at a time. The
	// default of 1 balances the load best, and more saves messages.
	Batch int

	// NATS has further options for the connection, such as
	// [nats.UserCredentials] and [nats.RootCAs].
	NATS []nats.Option

	// Log is told of a lost connection, a long wait for workers, and a worker's
	// failures. Nil means the standard logger.
	Log *log.Logger
}

// A Queue is a connection to a queue of points. It is an objective whose values
// come from workers. It is safe for concurrent use, and runs may share one.
type Queue struct {
	name      string
	batchSize int
	log       *log.Logger
	conn      *nats.Conn
	js        jetstream.JetStream

	maxTaskSize      int          // in bytes, if the stream has a limit
	lonely, troubled reminder     // of a lack of workers, and of a fault of the server
	shakenAt         atomic.Int64 // by such a fault or a lost connection, in Unix nanoseconds
}

var validName = regexp.MustCompile(`^[\w-]{1,64}$`)

// Dial connects to the NATS server at url, which may list several with commas
// between them, and creates the queue if it is new. Once connected, it
// reconnects for as long as it takes. The options may be nil.
func Dial(ctx context.Context, url string, options *Options) (*Queue, error) {
	options = cmp.Or(options, &Options{})
	q := &Queue{name: cmp.Or(options.Queue, "default"), batchSize: cmp.Or(options.Batch, 1), log: cmp.Or(options.Log, log.Default())}
	switch {
	case !validName.MatchString(q.name):
		return nil, fmt.Errorf("%q cannot name a queue: use up to 64 letters, digits, hyphens and underscores", q.name)
	case q.batchSize < 0:
		return nil, fmt.Errorf("a batch must have at least 1 point, not %d", q.batchSize)
	}
	if err := q.connect(url, options.NATS); err != nil {
		return nil, err
	}
	if err := q.open(ctx); err != nil {
		q.Close()
		return nil, fmt.Errorf("cannot open the queue %q: %w", q.name, err)
	}
	return q, nil
}

// Close ends the connection, and with it any evaluation or work in progress.
func (q *Queue) Close() {
	closed := make(chan struct{})
	go func() { // a stalled connection blocks whoever uses it
		defer close(closed)
		if q.conn.IsConnected() {
			_ = q.conn.FlushTimeout(partingTime) // what is lost is recovered by a time-out
		}
		q.conn.Close()
	}()
	select {
	case <-closed:
	case <-time.After(2 * partingTime):
	}
}

// closedError returns nil unless the connection has ended for good.
func (q *Queue) closedError() error {
	if !q.conn.IsClosed() {
		return nil
	}
	if err := q.conn.LastError(); err != nil {
		return fmt.Errorf("the connection to the NATS server has ended: %w", err)
	}
	return errors.New("the queue has been closed")
}

// tick is the period of every heartbeat and check, and the unit of the limits
// below. Tests shorten it.
var tick = time.Second

const (
	requeueTicks = 3  // unclaimed, before a run looks whether a task was lost
	claimTicks   = 3  // without an answer to a claim, before a worker takes the run for gone
	ackTicks     = 5  // without a heartbeat, before the server redelivers a task
	overdueTicks = 10 // unclaimed, before a run stops counting on that
	silenceTicks = 10 // without a word from a worker, before a run says so
	orphanTicks  = 30 // without its run, before a worker gives up a task
	remindTicks  = 60 // between warnings
)

// These depend on the server and the network, so tests leave them alone.
const (
	requestTime  = 5 * time.Second        // for JetStream to answer
	electionTime = 10 * time.Second       // for a cluster to choose a leader
	partingTime  = 150 * time.Millisecond // to tell the server that a run has ended
)
