//go:build unix

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// asStarling makes the test binary act as the command, signals and all.
const asStarling = "STARLING_TEST_MAIN"

func init() {
	if os.Getenv(asStarling) != "" {
		main()
	}
}

// signalled starts a run, signals it a while after it has changed its checkpoint,
// and returns its response.
func signalled(t *testing.T, line, checkpoint string, delay time.Duration, signal syscall.Signal) response {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(os.Args[0], split(line)...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), asStarling+"=1"), &stdout, &stderr
	before, _ := os.ReadFile(checkpoint)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan int, 1)
	go func() {
		_ = cmd.Wait() // the status says what happened
		ended <- cmd.ProcessState.ExitCode()
	}()
	for now := before; bytes.Equal(now, before) && len(ended) == 0; now, _ = os.ReadFile(checkpoint) {
		time.Sleep(200 * time.Microsecond)
	}
	time.Sleep(delay)
	for range 2 { // as timeout(1) does
		_ = cmd.Process.Signal(signal) // it may have ended
		time.Sleep(200 * time.Microsecond)
	}
	status := <-ended
	return response{status, stdout.String(), stderr.String()}
}

// It saves after every iteration, so most kills land in the middle of a write.
func TestEveryAlgorithmSurvivesBeingKilled(t *testing.T) {
	random, backends := testkit.Random(), kernel.Backends()
	for _, algorithm := range swarm.Algorithms() {
		flags := "--function rastrigin --dim 5 --particles 50 --iterations 110 --algorithm " + algorithm
		path := filepath.Join(t.TempDir(), "run")
		resumable := fmt.Sprintf("%s --checkpoint '%s' --resume", flags, path)
		for kill := range 4 {
			line := fmt.Sprintf("run %s --checkpoint-every 1ns --threads %d --backend %v", resumable, 1+kill, backends[kill%len(backends)])
			if r := signalled(t, line, path, time.Duration(random.IntN(8000))*time.Microsecond, syscall.SIGKILL); r.status > 0 {
				t.Fatalf("%s: %+v", algorithm, r)
			}
		}
		got := run(t, resumable)
		if want := run(t, fmt.Sprint(flags, " --seed ", got.Seed)); got.Digest != want.Digest || got.Evaluations != want.Evaluations {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestASignalSavesAndPrintsTheBestSoFar(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		path := filepath.Join(t.TempDir(), "run")
		flags := fmt.Sprintf("--function sphere --dim 2 --algorithm ring --checkpoint '%s' --resume", path)
		r := signalled(t, "run --json --time 1h "+flags, path, 200*time.Millisecond, signal)
		first := decode[outcome](t, r, exitInterrupted)
		if again := run(t, flags+" --time 1ns"); again.Iterations < first.Iterations || again.Seed != first.Seed || !strings.Contains(r.stderr, "saved") {
			t.Errorf("%v: got %+v, and then %+v", signal, r, again)
		}
	}
}

func TestCheckpointFlagsAreChecked(t *testing.T) {
	const sphere = "run --function sphere --dim 2 "
	wantRefusals(t, map[string]string{
		sphere + "--resume":                            "no checkpoint file",
		sphere + "--checkpoint /nowhere/run":           "cannot write /nowhere/run",
		sphere + "--checkpoint x --checkpoint-every 0": "above zero",
		sphere + "--checkpoint main.go --resume":       "main.go is not a Starling checkpoint",
		sphere + "--knowledge main.go":                 "main.go is not a Starling knowledge base",
		sphere + "--backend cuda":                      "starling-cuda",
	})
}
