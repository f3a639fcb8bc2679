package remote

import (
	"context"
	"errors"
	"log"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

func TestRunsShareAQueueAndQueuesStayApart(t *testing.T) {
	url := serve(t, "").URL()
	var runs sync.WaitGroup
	for name, f := range map[string]fitness.Func{"sphere": sphere, "slope": func(x []float64) float64 { return x[0] }} {
		for _, batch := range []int{0, 3, 1000} {
			employ(t, dial(t, url, Options{Queue: name}), f)
			q := dial(t, url, Options{Queue: name, Batch: batch})
			runs.Go(func() { wantLocalDigest(t, q, f) })
		}
	}
	runs.Wait()
}

func TestEveryBitSurvivesTheTrip(t *testing.T) {
	q := dial(t, serve(t, "").URL(), Options{})
	employ(t, q, fitness.Func(func(x []float64) float64 { return x[0] }))
	got, err := evaluate(t.Context(), q, testkit.Specials...)
	if err != nil {
		t.Fatal(err)
	}
	testkit.SameBits(t, "values", got, testkit.Specials)
}

func TestBatchesFitTheServersMessages(t *testing.T) {
	q := dial(t, serve(t, "").URL(), Options{Batch: math.MaxInt})
	employ(t, q, fitness.Func(sphere))
	if got, err := evaluate(t.Context(), q, slices.Repeat([]float64{3}, 140_000)...); err != nil || got[len(got)-1] != 9 {
		t.Errorf("got %d values and %v", len(got), err)
	}
	if _, err := q.Evaluator(1<<20, kernel.Backend{}); err == nil || !strings.Contains(err.Error(), "max_payload") {
		t.Errorf("got %v", err)
	}
}

func TestAWorkersErrorReachesTheRun(t *testing.T) {
	q := dial(t, serve(t, "").URL(), Options{Batch: 2})
	employ(t, q, fitness.Fallible(func(x []float64) (float64, error) {
		if x[0] < 0 {
			return 0, errors.New("no licence")
		}
		return x[0], nil
	}))
	_, err := evaluate(t.Context(), q, 1, -2)
	if at, ok := errors.AsType[*fitness.PointError](err); !ok || at.Point[0] != -2 || !strings.Contains(err.Error(), "no licence") {
		t.Errorf("got %v", err)
	}
	if got, err := evaluate(t.Context(), q, 3); err != nil || got[0] != 3 {
		t.Errorf("afterwards, got %v and %v", got, err)
	}
}

// A cancellingWriter ends a context, with what is written as the cause.
type cancellingWriter context.CancelCauseFunc

func (cancel cancellingWriter) Write(p []byte) (int, error) {
	cancel(errors.New(string(p)))
	return len(p), nil
}

func TestSilenceIsReportedAndAnInterruptedRunWithdraws(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancelCause(t.Context())
	q := dial(t, serve(t, "").URL(), Options{Queue: "lonely", Log: log.New(cancellingWriter(cancel), "", 0)})
	got, err := evaluate(ctx, q, 1, 2, 3)
	if len(got) != 0 || !errors.Is(err, context.Canceled) || !strings.Contains(context.Cause(ctx).Error(), `worker on the queue "lonely"`) {
		t.Errorf("got %v and %v, after %v", got, err, context.Cause(ctx))
	}
	waitForBacklog(t, q, 0)
}

func TestCloseEndsEvaluationAndWork(t *testing.T) {
	t.Parallel()
	url := serve(t, "").URL()
	run, worker := dial(t, url, Options{Queue: "a"}), dial(t, url, Options{Queue: "b"})
	time.AfterFunc(tick, run.Close)
	if _, err := evaluate(t.Context(), run, 1); err == nil || !strings.Contains(err.Error(), "closed") {
		t.Errorf("Evaluate: %v", err)
	}
	time.AfterFunc(tick, worker.Close)
	if err := worker.Work(t.Context(), fitness.Func(sphere)); err == nil || !strings.Contains(err.Error(), "closed") {
		t.Errorf("Work: %v", err)
	}
}

func TestCredentials(t *testing.T) {
	host := strings.TrimPrefix(serve(t, "nats://ada:right@127.0.0.1:0").URL(), "nats://")
	dial(t, "nats://ada:right@"+host, Options{})
	dial(t, host, Options{NATS: []nats.Option{nats.UserInfo("ada", "right")}})
	for _, user := range []string{"", "ada:hunter2@", "hunter2@"} {
		if _, err := Dial(t.Context(), "nats://"+user+host, nil); !errors.Is(err, nats.ErrAuthorization) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("as %q, got %v", user, err)
		}
	}
}

func TestOnlyHostsAreShown(t *testing.T) {
	for urls, want := range map[string]string{
		"nats://ada:secret@a:1, tls://secret@b,c": "a:1, b, c",
		"ada:secret@a":           "a",
		"":                       "",
		"nats://ada:se%cret@a":   "",
		"nats://ada:12/secret@a": "",
		"nats://ada:12#secret@a": "",
		"nats://ada:12,secret@a": "",
	} {
		if got, err := hostsOf(urls); got != want || errors.Is(err, errBadURL) != (want == "") {
			t.Errorf("%q: got %q and %v", urls, got, err)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	url := serve(t, "").URL()
	for _, options := range []Options{{Queue: "a.b"}, {Queue: ">"}, {Batch: -1}} {
		if _, err := Dial(t.Context(), url, &options); err == nil {
			t.Errorf("accepted %+v", options)
		}
	}
}
