package process

import (
	"context"
	"errors"
	"io"
	"log"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

func newProgram(t *testing.T, command string) *Program {
	p := &Program{Command: command, Log: log.New(io.Discard, "", 0)}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

// evaluate returns the values that a new evaluator stores.
func evaluate(ctx context.Context, p *Program, xs ...float64) ([]float64, error) {
	e, err := p.Evaluator(1, kernel.Backend{})
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(xs))
	done, err := e.Evaluate(ctx, column(xs...), values)
	return values[:done], err
}

func TestEveryPointGetsItsValue(t *testing.T) {
	for behaviour, want := range map[string]Failures{"sound": {}, "once": {}, "unterminated": {}, "flaky": {Crashes: 2}} {
		p := newProgram(t, simulator(behaviour))
		got, err := evaluate(t.Context(), p, 1, 2, 3, 4, 0.1)
		if err = errors.Join(err, p.Close()); err != nil || !slices.Equal(got, []float64{2, 4, 6, 8, 0.2}) || p.Failures() != want {
			t.Errorf("%s: got %v, %+v and %v", behaviour, got, p.Failures(), err)
		}
	}
}

func TestFortransNumbersAreRead(t *testing.T) {
	if got, err := evaluate(t.Context(), newProgram(t, simulator("fortran")), 1); err != nil || got[0] != 31 {
		t.Errorf("got %v and %v", got, err)
	}
}

func TestOneProcessServesManyPointsAndRuns(t *testing.T) {
	p := newProgram(t, simulator("pid"))
	first, _ := evaluate(t.Context(), p, 1, 2)
	second, _ := evaluate(t.Context(), p, 3)
	if pids := slices.Concat(first, second); len(pids) != 3 || slices.Min(pids) != slices.Max(pids) {
		t.Errorf("the answers came from %v", pids)
	}
}

func TestAPointThatKeepsCrashingRanksLast(t *testing.T) {
	var logged strings.Builder
	p := newProgram(t, simulator("sound"))
	p.Log = log.New(&logged, "", 0)
	got, err := evaluate(t.Context(), p, crashes, 1)
	if err != nil || !math.IsNaN(got[0]) || got[1] != 2 || p.Failures() != (Failures{Crashes: 3, Abandoned: 1}) {
		t.Errorf("got %v, %+v and %v", got, p.Failures(), err)
	}
	if strings.Count(logged.String(), "the solver diverged") != 1 {
		t.Errorf("logged %q", &logged)
	}
}

func TestAPointThatKeepsTimingOutRanksLast(t *testing.T) {
	p := newProgram(t, simulator("sound"))
	p.Timeout = 50 * time.Millisecond
	got, err := evaluate(t.Context(), p, hangs)
	if err != nil || !math.IsNaN(got[0]) || p.Failures() != (Failures{Timeouts: 3, Abandoned: 1}) {
		t.Errorf("got %v, %+v and %v", got, p.Failures(), err)
	}
}

func TestABrokenProgramEndsTheRun(t *testing.T) {
	for _, c := range []struct {
		command string
		x       float64
		want    []string
	}{
		{simulator("sound"), crashes, []string{"no point has had an answer", "exit status 3", "the solver diverged"}},
		{"exit 0", 1, []string{"no point has had an answer"}},
		{"./no-such-simulator", 1, []string{"standard error"}},
		{simulator("chatty"), 1, []string{`"Welcome!", which is not a number`, "no licence"}},
		{simulator("verbose"), 1, []string{"a line of over"}},
		{simulator("double"), 1, []string{"more lines"}},
	} {
		_, err := evaluate(t.Context(), newProgram(t, c.command), slices.Repeat([]float64{c.x}, pointsOnTrust)...)
		failure, ok := errors.AsType[*fitness.PointError](err)
		if !ok || failure.Point[0] != c.x || strings.Contains(err.Error(), "\n") {
			t.Fatalf("%s: got %v", c.command, err)
		}
		for _, want := range c.want {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%s: no %q in %v", c.command, want, err)
			}
		}
	}
}

func TestALateExtraLineEndsTheRun(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("elsewhere it may only show at Close")
	}
	if _, err := evaluate(t.Context(), newProgram(t, simulator("slow-double")), make([]float64, 20)...); !errors.Is(err, errSurplus) {
		t.Errorf("got %v", err)
	}
}

func TestCloseReportsAnswersLeftOver(t *testing.T) {
	p := newProgram(t, simulator("afterthought"))
	if _, err := evaluate(t.Context(), p, 1); err != nil {
		t.Fatal(err)
	}
	if err := p.Close(); !errors.Is(err, errSurplus) {
		t.Errorf("got %v", err)
	}
	if _, err := evaluate(t.Context(), p, 1); !errors.Is(err, errClosed) {
		t.Errorf("after Close, got %v", err)
	}
}

// A cancellingWriter ends a context, with what is written as the cause.
type cancellingWriter context.CancelCauseFunc

func (cancel cancellingWriter) Write(p []byte) (int, error) {
	cancel(errors.New(string(p)))
	return len(p), nil
}

func TestSilenceIsReportedAndCanBeInterrupted(t *testing.T) {
	defer func(usual time.Duration) { patience = usual }(patience)
	patience = 10 * time.Millisecond
	ctx, cancel := context.WithCancelCause(t.Context())
	p := newProgram(t, simulator("sound"))
	p.Log = log.New(cancellingWriter(cancel), "", 0)

	if _, err := evaluate(ctx, p, hangs); !errors.Is(err, context.Canceled) || !strings.Contains(context.Cause(ctx).Error(), "flush") {
		t.Errorf("got %v after %v", err, context.Cause(ctx))
	}
	if got, err := evaluate(t.Context(), p, 4); err != nil || got[0] != 8 || p.Failures() != (Failures{}) {
		t.Errorf("afterwards, got %v, %+v and %v", got, p.Failures(), err)
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	for _, p := range []*Program{{}, {Command: "x", Timeout: -1}} {
		if _, err := p.Evaluator(1, kernel.Backend{}); err == nil {
			t.Errorf("accepted %q with the time-out %v", p.Command, p.Timeout)
		}
	}
}
