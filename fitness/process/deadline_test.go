package process

import (
	"context"
	"errors"
	"os/exec"
	"slices"
	"testing"
	"time"
)

// Each wait that these tests rule out would take a whole second or more.

func TestAnEscapedDescendantDoesNotDelayAnInterrupt(t *testing.T) {
	if _, err := exec.LookPath("setsid"); err != nil {
		t.Skip(err)
	}
	p := newProgram(t, "setsid sleep 3 & "+simulator("sound"))
	if _, err := evaluate(t.Context(), p, 1); err != nil {
		t.Fatal(err)
	}
	deadline := time.Now().Add(300 * time.Millisecond)
	ctx, cancel := context.WithDeadline(t.Context(), deadline)
	defer cancel()
	got, err := evaluate(ctx, p, 1, 2, hangs, 3)
	_ = p.Close()
	if late := time.Since(deadline); late >= time.Second || !errors.Is(err, context.DeadlineExceeded) || !slices.Equal(got, []float64{2, 4}) {
		t.Errorf("got %v and %v, %v late", got, err, late)
	}
	if p.Failures() != (Failures{}) {
		t.Errorf("counted %+v", p.Failures())
	}
}

func TestALingeringProcessDoesNotDelayAnInterrupt(t *testing.T) {
	p := newProgram(t, simulator("lingering"))
	if _, err := evaluate(t.Context(), p, 1); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	start := time.Now()
	_, err := evaluate(ctx, p, 1)
	_ = p.Close()
	if late := time.Since(start); late >= time.Second || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v late", err, late)
	}
}
