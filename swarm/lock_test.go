package swarm_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/starling-pso/starling/internal/filelock"
	"github.com/starling-pso/starling/swarm"
)

func TestACheckpointThatCannotBeLockedWarns(t *testing.T) {
	options := withCheckpoint(t, swarm.Options{Algorithm: "ring", Iterations: 2})
	if got := minimize(t, bowlProblem(2), options).Warnings; got != nil {
		t.Errorf("with a lock, got %q", got)
	}
	defer func() { *swarm.AcquireLock = filelock.Acquire }()
	*swarm.AcquireLock = func(string) (*filelock.Lock, error) {
		return &filelock.Lock{Unenforced: errors.New("no locks available")}, nil
	}
	if got := minimize(t, bowlProblem(2), options).Warnings; len(got) != 1 || !strings.Contains(got[0], "cannot be locked (no locks available)") {
		t.Errorf("without one, got %q", got)
	}
}
