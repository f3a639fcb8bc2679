package process

import (
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"
)

// wantNoSurvivor checks that a witness, which start must bring about, does not
// outlive the call of the function that start returns.
func wantNoSurvivor(t *testing.T, start func(address string) (end func())) {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	deadline := time.Now().Add(30 * time.Second)
	_ = listener.SetDeadline(deadline)

	end := start(listener.Addr().String())
	witness, err := listener.Accept()
	end()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = witness.Close() }()
	_ = witness.SetDeadline(deadline)
	if _, err := witness.Read(make([]byte, 1)); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("a grandchild is still running")
	}
}

func TestGrandchildrenEndAtClose(t *testing.T) {
	wantNoSurvivor(t, func(address string) func() {
		p := newProgram(t, simulator("parent", address))
		_, _ = evaluate(t.Context(), p, 1)
		return func() { _ = p.Close() }
	})
}

func TestGrandchildrenEndAtCloseDuringAnEvaluation(t *testing.T) {
	wantNoSurvivor(t, func(address string) func() {
		p := newProgram(t, simulator("parent", address))
		go func() { _, _ = evaluate(t.Context(), p, hangs) }()
		return func() { _ = p.Close() }
	})
}

func TestGrandchildrenEndAtAnInterrupt(t *testing.T) {
	wrappers := []string{""}
	if _, err := exec.LookPath("timeout"); err == nil && runtime.GOOS == "linux" {
		wrappers = append(wrappers, "timeout 60 ") // leaves the process group
	}
	for _, wrapper := range wrappers {
		wantNoSurvivor(t, func(address string) func() {
			ctx, cancel := context.WithCancel(t.Context())
			p := newProgram(t, wrapper+simulator("parent", address))
			go func() { _, _ = evaluate(ctx, p, hangs) }()
			return cancel
		})
	}
}

func TestGrandchildrenEndWhenTheOwnerIsKilled(t *testing.T) {
	wantNoSurvivor(t, func(address string) func() {
		owner := exec.Command(os.Args[0], "simulate", "owner", address)
		if err := owner.Start(); err != nil {
			t.Fatal(err)
		}
		return func() {
			_ = owner.Process.Kill()
			_ = owner.Wait()
		}
	})
}
