package remote

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/cluster"
	"github.com/starling-pso/starling/swarm"
)

func sphereProblem() swarm.Problem {
	return swarm.Problem{Objective: fitness.Func(sphere), Bounds: swarm.Box(3, -5, 5), ID: "sphere"}
}

func sphereHost(t *testing.T) swarm.Host {
	t.Helper()
	host, err := swarm.NewHost(sphereProblem(), &swarm.Options{Threads: 1})
	check(t, err)
	return host
}

// hold runs a worker until the test ends, or it is killed. Then it says no word of parting.
func hold(t *testing.T, url string, host swarm.Host) (kill func()) {
	q := dial(t, url, Options{})
	var working sync.WaitGroup
	working.Go(func() { _ = q.Hold(t.Context(), host) })
	t.Cleanup(working.Wait)
	return q.conn.Close
}

var shardedRing = swarm.Options{Algorithm: "ring", Particles: 2000, Iterations: 40}

// inShards runs on two workers, and calls progress after each iteration.
func inShards(ctx context.Context, q *Queue, progress func(iterations int)) (swarm.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	workers, release := q.Workers(ctx)
	defer release()
	o := shardedRing
	o.Workers, o.Shards = workers, 2
	o.Progress = func(now swarm.Progress) bool {
		progress(now.Iterations)
		return true
	}
	return swarm.Minimize(ctx, sphereProblem(), &o)
}

func wantDigestInShards(t *testing.T, q *Queue, progress func(iterations int)) {
	t.Helper()
	want, err := swarm.Minimize(t.Context(), sphereProblem(), &shardedRing)
	check(t, err)
	got, err := inShards(t.Context(), q, progress)
	if check(t, err); got.Digest != want.Digest || got.Evaluations != want.Evaluations || got.Shards != 2 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestWorkersHoldShardsForOneRunAfterAnother(t *testing.T) {
	t.Parallel()
	url := serve(t, "nats://127.0.0.1:0").URL()
	hold(t, url, sphereHost(t))
	hold(t, url, sphereHost(t))
	q := dial(t, url, Options{})
	wantDigestInShards(t, q, func(int) {})
	wantDigestInShards(t, q, func(int) {})
}

func TestShardsSurviveTheLossOfWorkersAndOfTheServer(t *testing.T) {
	t.Parallel()
	server := serve(t, "nats://127.0.0.1:0")
	url, random := server.URL(), rand.New(rand.NewPCG(1, 2))
	kills := []func(){hold(t, url, sphereHost(t)), hold(t, url, sphereHost(t))}
	var log transcript
	var outage sync.WaitGroup
	defer outage.Wait()
	wantDigestInShards(t, dial(t, url, Options{Log: log.logger()}), func(iterations int) {
		delay := time.Duration(random.IntN(2000)) * time.Microsecond // into some call
		switch iterations % 12 {
		case 3, 6:
			outage.Wait()
			k := random.IntN(len(kills))
			time.AfterFunc(delay, kills[k])
			kills[k] = hold(t, url, sphereHost(t))
		case 9:
			outage.Go(func() {
				time.Sleep(delay)
				server.Close()
				server = serve(t, url)
			})
		}
	})
	if !log.has("lost the worker on") || !log.has("reconnected") {
		t.Errorf("the log is %q", log.text.String())
	}
}

func TestARunWithTooFewWorkersSaysSoAndWaits(t *testing.T) {
	t.Parallel()
	url := serve(t, "nats://127.0.0.1:0").URL()
	hold(t, url, sphereHost(t))
	kill := hold(t, url, sphereHost(t))
	var log transcript
	var running sync.WaitGroup
	running.Go(func() {
		wantDigestInShards(t, dial(t, url, Options{Log: log.logger()}), func(iterations int) {
			if iterations == 20 {
				kill()
			}
		})
	})
	eventually(t, "the run says that it waits", func() bool { return log.has("no worker is free") })

	other := sphereProblem()
	other.ID = "another"
	unfit, err := swarm.NewHost(other, nil)
	check(t, err)
	hold(t, url, unfit)
	eventually(t, "the run tells of the refusal", func() bool { return log.has("differs from the run's in its objective") })
	hold(t, url, sphereHost(t))
	running.Wait()
}

func TestAnInterruptEndsTheWaitButNotTheSessions(t *testing.T) {
	t.Parallel()
	url := serve(t, "nats://127.0.0.1:0").URL()
	q := dial(t, url, Options{})
	ctx, cancel := context.WithTimeout(t.Context(), tick)
	defer cancel()
	_, err := inShards(ctx, q, func(int) {})
	wantError(t, err, "gave up waiting for a worker")

	hold(t, url, sphereHost(t))
	hold(t, url, sphereHost(t))
	ctx, cancel = context.WithCancel(t.Context())
	result, err := inShards(ctx, q, func(int) { cancel() })
	if !errors.Is(err, context.Canceled) || result.Stop != swarm.StopCanceled || result.Digest == "" {
		t.Errorf("got %+v and %v", result, err)
	}
}

// A mirror is a host that takes its time, and replies with each request reversed.
type mirror struct {
	delay         time.Duration
	calls, closed atomic.Int64
}

func (m *mirror) Open() cluster.Session { return m }
func (m *mirror) Close()                { m.closed.Add(1) }

func (m *mirror) Call(request []byte) ([]byte, error) {
	m.calls.Add(1)
	time.Sleep(m.delay)
	reply := slices.Clone(request)
	slices.Reverse(reply)
	return reply, nil
}

func hireMirror(t *testing.T, m *mirror) (*Queue, *contract) {
	t.Helper()
	url := serve(t, "nats://127.0.0.1:0").URL()
	hold(t, url, m)
	q := dial(t, url, Options{})
	workers, release := q.Workers(t.Context())
	t.Cleanup(release)
	session, err := workers.Hire(nil)
	check(t, err)
	return q, session.(*contract)
}

func TestACallMayBeLongInBytesAndInTime(t *testing.T) {
	t.Parallel()
	m := &mirror{delay: (silenceTicks + 2) * tick}
	q, session := hireMirror(t, m)
	request := make([]byte, 2*q.conn.MaxPayload()+5)
	_, _ = rand.NewChaCha8([32]byte{}).Read(request)
	reply, err := session.Call(request)
	check(t, err)
	if slices.Reverse(reply); !bytes.Equal(reply, request) || m.calls.Load() != 1 {
		t.Errorf("the reply has %d bytes of %d, after %d calls", len(reply), len(request), m.calls.Load())
	}
}

func TestRepeatedAndMalformedFramesDoNoHarm(t *testing.T) {
	t.Parallel()
	m := &mirror{}
	q, session := hireMirror(t, m)
	for _, data := range [][]byte{nil, {9, 9}, newFrame(frameFetch, nil).encode(), q.partOf(frameRequest, 7, []byte("late"), 0).encode()} {
		check(t, q.conn.Publish(session.subject, data))
	}
	for range 2 {
		session.calls = 0
		if reply, err := session.Call([]byte("ab")); err != nil || string(reply) != "ba" || m.calls.Load() != 1 {
			t.Errorf("got %q and %v, after %d calls", reply, err, m.calls.Load())
		}
	}
}

func TestAWorkerIsFreedWhenItsRunDies(t *testing.T) {
	t.Parallel()
	m := &mirror{}
	q, _ := hireMirror(t, m)
	q.conn.Close()
	eventually(t, "the worker drops the shard", func() bool { return m.closed.Load() == 1 })
}

func TestAWorkerOfAnotherVersionIsNamed(t *testing.T) {
	t.Parallel()
	var log transcript
	q := dial(t, serve(t, "nats://127.0.0.1:0").URL(), Options{Log: log.logger()})
	ctx, cancel := context.WithCancel(t.Context())
	_, err := q.conn.Subscribe(q.hireSubject(), func(offer *nats.Msg) {
		if log.has("it has version 2, not 1") {
			cancel()
		}
		_ = offer.Respond([]byte{frameVersion + 1})
	})
	check(t, err)
	_, err = inShards(ctx, q, func(int) {})
	wantError(t, err, "canceled")
}

func FuzzFrame(f *testing.F) {
	f.Add(frame{frameHeader{Kind: frameRequest, Call: 1, Total: 2}, []byte("ab")}.encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		if decoded, err := decodeFrame(data); err == nil && !bytes.Equal(decoded.encode(), data) {
			t.Errorf("%x has become %x", data, decoded.encode())
		}
	})
}
