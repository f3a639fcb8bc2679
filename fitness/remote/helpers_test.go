package remote

import (
	"context"
	"io"
	"log"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/natsserver"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// TestMain lets the test binary stand in for a server that can be killed.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "node" {
		runNode(os.Args[2])
		return
	}
	tick = 100 * time.Millisecond
	m.Run()
}

// patience is far longer than anything should take.
const patience = 2 * time.Minute

func serve(t testing.TB, url string) *natsserver.Server {
	t.Helper()
	server, err := natsserver.Start(natsserver.Config{URL: url})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return server
}

func dial(t testing.TB, url string, options Options) *Queue {
	t.Helper()
	if options.Log == nil {
		options.Log = log.New(io.Discard, "", 0)
	}
	q, err := Dial(t.Context(), url, &options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(q.Close)
	return q
}

// employ runs a worker until the test ends.
func employ(t testing.TB, q *Queue, objective fitness.Objective) {
	var working sync.WaitGroup
	working.Go(func() { _ = q.Work(t.Context(), objective) })
	t.Cleanup(working.Wait)
}

func sphere(x []float64) (sum float64) {
	for _, v := range x {
		sum += v * v
	}
	return sum
}

// digest returns that of a short run with a fixed seed.
func digest(t *testing.T, objective fitness.Objective) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	result, err := swarm.Minimize(ctx, swarm.Problem{Objective: objective, Bounds: swarm.Box(3, -5, 5)},
		&swarm.Options{Algorithm: "ring", Particles: 20, Iterations: 5, Threads: 2})
	if err != nil {
		t.Error(err)
	}
	return result.Digest
}

func wantLocalDigest(t *testing.T, q *Queue, f fitness.Func) {
	t.Helper()
	if got, want := digest(t, q), digest(t, f); got != want {
		t.Errorf("the digest is %s, and a local run's is %s", got, want)
	}
}

// evaluate returns the values that are stored for points of one coordinate.
func evaluate(ctx context.Context, q *Queue, xs ...float64) ([]float64, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	e, err := q.Evaluator(1, kernel.Backend{})
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(xs))
	done, err := e.Evaluate(ctx, pointsOf(message{dim: 1, numbers: xs}), values)
	return values[:done], err
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
	}
}

func waitForBacklog(t *testing.T, q *Queue, tasks uint64) {
	t.Helper()
	eventually(t, "the queue has the right length", func() bool {
		stream, err := q.stream(t.Context())
		return err == nil && stream.CachedInfo().State.Msgs == tasks
	})
}

// A transcript is a log that a test can read while it is being written.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *transcript) logger() *log.Logger { return log.New(s, "", 0) }

func (s *transcript) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *transcript) has(words string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return strings.Contains(s.text.String(), words)
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q", err, words)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
