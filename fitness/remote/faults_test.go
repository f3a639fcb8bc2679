package remote

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

func TestTheDigestSurvivesKilledWorkers(t *testing.T) {
	t.Parallel()
	url := serve(t, "").URL()
	var deaths atomic.Int32
	for range 2 {
		victim := dial(t, url, Options{})
		employ(t, victim, fitness.Func(func([]float64) float64 {
			victim.conn.Close() // with a task in hand, and without a word
			deaths.Add(1)
			return 0
		}))
	}
	var run sync.WaitGroup
	defer run.Wait()
	q := dial(t, url, Options{})
	run.Go(func() { wantLocalDigest(t, q, sphere) })
	eventually(t, "both have died", func() bool { return deaths.Load() == 2 })
	employ(t, dial(t, url, Options{}), fitness.Func(sphere))
}

func TestTheDigestSurvivesDuplicatesAndRubbish(t *testing.T) {
	t.Parallel()
	url := serve(t, "").URL()
	for range 3 {
		employ(t, dial(t, url, Options{}), fitness.Func(sphere))
	}
	q := dial(t, url, Options{})
	var echoes atomic.Int32
	_, err := q.conn.Subscribe("starling.>", func(m *nats.Msg) {
		if m.Reply != "" { // a claim, which is granted so that duplicates get evaluated
			_ = m.Respond(message{kind: kindWanted}.encode())
			return
		}
		if m.Header.Get("Echo") != "" {
			return
		}
		echoes.Add(1)
		for _, data := range [][]byte{m.Data, m.Data[:len(m.Data)-1], nil} {
			_ = q.conn.PublishMsg(&nats.Msg{Subject: m.Subject, Header: nats.Header{"Echo": {"yes"}}, Data: data})
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	wantLocalDigest(t, q, sphere)
	waitForBacklog(t, q, 0)
	if echoes.Load() == 0 {
		t.Error("nothing was duplicated")
	}
}

func TestTheDigestSurvivesAServerRestart(t *testing.T) {
	t.Parallel()
	server := serve(t, "")
	url := server.URL()
	var calls atomic.Int32
	halfway, restarted := make(chan struct{}), make(chan struct{})
	employ(t, dial(t, url, Options{}), fitness.Func(func(x []float64) float64 {
		if calls.Add(1) == 50 {
			close(halfway)
			select {
			case <-restarted:
			case <-t.Context().Done():
			}
		}
		return sphere(x)
	}))
	var run sync.WaitGroup
	defer run.Wait()
	q := dial(t, url, Options{})
	run.Go(func() { wantLocalDigest(t, q, sphere) })

	<-halfway
	server.Close()
	serve(t, url) // with no memory of the stream
	close(restarted)
}

func TestALongEvaluationIsNotRepeated(t *testing.T) {
	t.Parallel()
	q := dial(t, serve(t, "").URL(), Options{})
	var calls atomic.Int32
	for range 4 {
		employ(t, q, fitness.Func(func([]float64) float64 {
			calls.Add(1)
			time.Sleep(3 * ackTicks * tick)
			return 1
		}))
	}
	// A busy machine may miss the heartbeats once.
	if _, err := evaluate(t.Context(), q, 1); err != nil || calls.Load() > 2 {
		t.Errorf("got %v after %d calls", err, calls.Load())
	}
}

// alsoMonitored runs a test as it is, and with a subscriber to every subject,
// which keeps the server from reporting that a run has gone.
func alsoMonitored(t *testing.T, test func(t *testing.T, url string)) {
	t.Helper()
	t.Parallel()
	t.Run("alone", func(t *testing.T) { test(t, serve(t, "").URL()) })
	t.Run("monitored", func(t *testing.T) {
		url := serve(t, "").URL()
		monitor := dial(t, url, Options{}).conn
		_, err := monitor.Subscribe(">", func(*nats.Msg) {})
		check(t, errors.Join(err, monitor.Flush()))
		test(t, url)
	})
}

func TestAKilledRunsTasksAreDropped(t *testing.T) {
	alsoMonitored(t, func(t *testing.T, url string) {
		const tasks = 500 // too many to wait for an answer to each
		killed, q := dial(t, url, Options{}), dial(t, url, Options{})
		go func() { _, _ = evaluate(t.Context(), killed, make([]float64, tasks)...) }()
		waitForBacklog(t, q, tasks)
		killed.conn.Close()

		var calls atomic.Int32
		employ(t, q, fitness.Func(func([]float64) float64 { return float64(calls.Add(1)) }))
		waitForBacklog(t, q, 0)
		if calls.Load() > 0 {
			t.Errorf("%d were evaluated", calls.Load())
		}
	})
}

// A stall is an objective that waits for its context, and tells when it starts
// and ends.
type stall chan struct{}

func (s stall) Evaluator(int, kernel.Backend) (fitness.Evaluator, error) { return s, nil }

func (stall) Grain() int { return 1 }

func (s stall) Evaluate(ctx context.Context, _ kernel.Matrix, _ []float64) (int, error) {
	s <- struct{}{}
	<-ctx.Done()
	s <- struct{}{}
	return 0, ctx.Err()
}

func TestAWorkerGivesUpWhenItsRunHasGone(t *testing.T) {
	alsoMonitored(t, func(t *testing.T, url string) {
		q, s := dial(t, url, Options{}), make(stall, 8)
		employ(t, q, s)
		ctx, cancel := context.WithCancel(t.Context())
		go func() { _, _ = evaluate(ctx, q, 1) }()
		eventually(t, "it starts", func() bool { return len(s) > 0 })
		cancel()
		eventually(t, "it gives up", func() bool { return len(s) > 1 })
	})
}

func TestAnInterruptedWorkerDoesNotFailTheRun(t *testing.T) {
	t.Parallel()
	q, s := dial(t, serve(t, "").URL(), Options{}), make(stall, 8)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_ = q.Work(ctx, s)
		_ = q.Work(t.Context(), fitness.Func(sphere))
	}()
	go func() {
		<-s
		cancel()
	}()
	if got, err := evaluate(t.Context(), q, 3); err != nil || got[0] != 9 {
		t.Errorf("got %v and %v", got, err)
	}
}

// A valve dials connections whose writes wait while it is locked.
type valve struct{ sync.RWMutex }

func (v *valve) Dial(network, address string) (net.Conn, error) {
	conn, err := net.Dial(network, address)
	return valvedConn{conn, v}, err
}

type valvedConn struct {
	net.Conn
	valve *valve
}

func (c valvedConn) Write(p []byte) (int, error) {
	c.valve.RLock()
	defer c.valve.RUnlock()
	return c.Conn.Write(p)
}

func TestARunThatWasHeldUpIsServed(t *testing.T) {
	t.Parallel()
	url, v := serve(t, "").URL(), &valve{}
	q, worker := dial(t, url, Options{NATS: []nats.Option{nats.SetCustomDialer(v)}}), dial(t, url, Options{})
	var run sync.WaitGroup
	defer run.Wait()
	run.Go(func() { wantLocalDigest(t, q, sphere) })
	waitForBacklog(t, worker, 20)
	v.Lock()
	defer v.Unlock()
	employ(t, worker, fitness.Func(sphere))
	waitForBacklog(t, worker, 0)
}

func TestAStalledConnectionDoesNotHoldUpAnInterrupt(t *testing.T) {
	t.Parallel()
	url, v := serve(t, "").URL(), &valve{}
	q, s := dial(t, url, Options{NATS: []nats.Option{nats.SetCustomDialer(v)}}), make(stall, 8)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var ended atomic.Bool
	go func() {
		_, err := evaluate(ctx, q, 1, 2)
		q.Close()
		ended.Store(errors.Is(err, context.Canceled))
	}()
	employ(t, dial(t, url, Options{}), s)
	<-s
	v.Lock()
	defer v.Unlock()
	time.Sleep(5 * tick) // until it is answering a heartbeat
	cancel()
	eventually(t, "Evaluate and Close return", ended.Load)
}

func TestAnInterruptKeepsTheValuesSoFar(t *testing.T) {
	t.Parallel()
	q := dial(t, serve(t, "").URL(), Options{})
	ctx, cancel := context.WithCancel(t.Context())
	employ(t, q, fitness.Func(func(x []float64) float64 {
		if x[0] == 3 { // the run has answered its claim, so it has read the earlier values
			cancel()
			<-t.Context().Done()
		}
		return x[0]
	}))
	if got, err := evaluate(ctx, q, 1, 2, 3, 4); !errors.Is(err, context.Canceled) || len(got) != 2 || got[1] != 2 {
		t.Errorf("got %v and %v", got, err)
	}
}
