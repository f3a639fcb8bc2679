package filelock

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

// TestMain lets the test binary stand in for a process that holds some paths.
func TestMain(m *testing.M) {
	if len(os.Args) < 2 || os.Args[1] != "hold" {
		m.Run()
		return
	}
	for _, path := range os.Args[2:] {
		held, _ := Acquire(path)
		defer held.Release()
	}
	fmt.Println("ready")
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func startHolder(t *testing.T, paths ...string) (kill func()) {
	t.Helper()
	cmd := exec.Command(os.Args[0], append([]string{"hold"}, paths...)...)
	_, _ = cmd.StdinPipe()
	stdout, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	kill = func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	t.Cleanup(kill)
	_, _ = bufio.NewReader(stdout).ReadString('\n')
	return kill
}

func want(t *testing.T, path string, refusal error) {
	t.Helper()
	held, err := Acquire(path)
	held.Release()
	if !errors.Is(err, refusal) {
		t.Errorf("%s: got %v, want %v", path, err, refusal)
	}
}

func wantNoFiles(t *testing.T, dir string) {
	t.Helper()
	if files, err := os.ReadDir(dir); err != nil || len(files) > 0 {
		t.Errorf("found %v and %v", files, err)
	}
}

func TestTheLockIsOnTheNameUntilItsHolderIsKilled(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	kill := startHolder(t, filepath.Join(dir, "run"))
	want(t, "run", ErrHeld)
	want(t, "other", nil)
	if err := errors.Join(os.WriteFile("new", nil, 0o600), os.Rename("new", "run")); err != nil {
		t.Fatal(err)
	}
	want(t, "run", ErrHeld)
	kill()
	want(t, "run", nil)
	_ = os.Remove("run")
	wantNoFiles(t, dir)
}

func TestAChildDoesNotInheritTheLock(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	held, _ := Acquire(path)
	startHolder(t)
	want(t, path, ErrHeld)
	held.Release()
	held.Release()
	want(t, path, nil)
}

func TestAPathThatCannotBeLockedIsNotRefused(t *testing.T) {
	for name, cause := range map[string]error{"run": nil, "absent/run": os.ErrNotExist} {
		held, err := Acquire(filepath.Join(t.TempDir(), name))
		if err != nil || !errors.Is(held.Unenforced, cause) {
			t.Errorf("%s: got %+v and %v", name, held, err)
		}
		held.Release()
	}
}

// contend checks that many who lock one path never have it together.
func contend(t *testing.T, lock func(string) (func(), error)) {
	t.Helper()
	dir := t.TempDir()
	var holders, turns atomic.Int32
	var rivals sync.WaitGroup
	for range 8 {
		rivals.Go(func() {
			for range 50 {
				release, err := lock(filepath.Join(dir, "run"))
				if err != nil {
					continue
				}
				turns.Add(1)
				if holders.Add(1) > 1 {
					t.Error("two hold the lock")
				}
				runtime.Gosched()
				holders.Add(-1)
				release()
			}
		})
	}
	rivals.Wait()
	if turns.Load() == 0 {
		t.Error("nobody got the lock")
	}
	wantNoFiles(t, dir)
}

func TestRivalsTakeTurns(t *testing.T) { contend(t, lock) }
