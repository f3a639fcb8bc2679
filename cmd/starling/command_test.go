package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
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

const briefSearch = "--dim 2 --bounds=-1:2 --algorithm ring --particles 10 --iterations 3 --seed 1 "

func TestACommandGivesTheLocalDigest(t *testing.T) {
	got, want := run(t, briefSearch+"--processes 3 "+sphereCommand()), run(t, briefSearch+"--function sphere")
	if got.Digest != want.Digest || got.Threads != 3 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestCrashesAreCounted(t *testing.T) {
	r := starling(t.Context(), "", "run "+briefSearch+"--processes 1 --command 'exit 3'")
	if r.status != exitFailed || !strings.Contains(r.stderr, "crashed 15 times and timed out 0 times, which left 5 points") {
		t.Errorf("got %+v", r)
	}
}

func TestThePythonExample(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil || runtime.GOOS == "windows" {
		t.Skip("it needs python3 and a Unix shell")
	}
	got := run(t, "--command ../../examples/simulator/simulate.py --var gain=1e-3:1e3:log --var lag=0:2 --evaluations 200 --processes 2 --seed 1")
	if got.BestF < 0.55 || got.BestF > 1 {
		t.Errorf("got %+v", got)
	}
}

func TestBadCommandFlagsAreRefused(t *testing.T) {
	const line = "run " + briefSearch
	wantRefusals(t, map[string]string{
		line + "--command ' '":              "--command",
		line + "--command x --processes -1": "--processes",
		line + "--command x --timeout -1s":  "--timeout",
	})
}
