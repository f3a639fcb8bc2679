package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// The test binary stands in for "starling eval", so that tests have a simulator.
func init() {
	if len(os.Args) > 1 && os.Args[1] == "eval" {
		main()
	}
}

// sphereCommand returns the flag for a program that computes the sphere.
func sphereCommand() string {
	self, _ := os.Executable()
	return fmt.Sprintf(`--command '"%s" eval --function sphere'`, self)
}

type objectiveFlags interface {
	register(*pflag.FlagSet)
	open(*cobra.Command) (fitness.Objective, func(), error)
}

// openFlags opens the objective that a command line describes.
func openFlags(t *testing.T, flags objectiveFlags, line string, stderr io.Writer) (fitness.Objective, func(), error) {
	t.Helper()
	cmd := &cobra.Command{}
	cmd.SetContext(t.Context())
	cmd.SetErr(stderr)
	flags.register(cmd.Flags())
	if err := cmd.ParseFlags(split(line)); err != nil {
		t.Fatal(err)
	}
	return flags.open(cmd)
}

func minimizeBriefly(t *testing.T, objective fitness.Objective) (swarm.Result, error) {
	problem := swarm.Problem{Objective: objective, Bounds: swarm.Box(2, 0.1, 2)}
	return swarm.Minimize(t.Context(), problem, &swarm.Options{Algorithm: "ring", Particles: 10, Iterations: 3, Threads: 2})
}

func TestEvalSpeaksTheLineProtocol(t *testing.T) {
	program, closeProgram, err := openFlags(t, &commandFlags{}, sphereCommand(), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	defer closeProgram()
	sphere, _ := fitness.Builtin("sphere", 2, nil)
	want, _ := minimizeBriefly(t, sphere)
	if got, err := minimizeBriefly(t, program); err != nil || got.Digest != want.Digest {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
}

func TestCrashesAreReportedAtTheEnd(t *testing.T) {
	var stderr strings.Builder
	program, closeProgram, err := openFlags(t, &commandFlags{}, "--command 'exit 3'", &stderr)
	if err != nil {
		t.Fatal(err)
	}
	_, err = minimizeBriefly(t, program)
	closeProgram()
	if err == nil || !strings.Contains(stderr.String(), "and timed out 0 times, which left") {
		t.Errorf("got %v and %q", err, &stderr)
	}
}

func TestThePythonExample(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil || runtime.GOOS == "windows" {
		t.Skip("it needs python3 and a Unix shell")
	}
	program, closeProgram, err := openFlags(t, &commandFlags{}, "--command ../../examples/simulator/simulate.py", io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	defer closeProgram()
	if got, err := minimizeBriefly(t, program); err != nil || got.F <= 0 || got.F > 5 {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestBadCommandFlagsAreRefused(t *testing.T) {
	for line, want := range map[string]string{"--command ' '": "--command", "--command x --processes -1": "--processes", "--command x --timeout -1s": "--timeout"} {
		if _, _, err := openFlags(t, &commandFlags{}, line, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", line, err)
		}
	}
}
