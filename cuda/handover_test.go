//go:build cuda

package cuda_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const (
	smallRun = "run --function ackley --dim 5 --algorithm ring --particles 37 --iterations 9 --seed 1 --json"
	largeRun = "run --function ackley --dim 128 --algorithm ring --particles 4096 --iterations 1 --threads 2 --seed 1 --json"
)

// A machine runs the programs that cuda/build has made.
type machine struct {
	folder      string
	environment []string // on top of the test's own
}

func newMachine(t *testing.T, environment ...string) machine {
	t.Helper()
	control(t)
	folder := os.Getenv("STARLING_BINARIES")
	if folder == "" {
		t.Skip("cuda/check builds the programs for this")
	}
	return machine{folder, environment}
}

// starling returns all that a command prints, having checked whether it succeeds.
func (m machine) starling(t *testing.T, arguments string, wantSuccess bool) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), filepath.Join(m.folder, "starling"), strings.Fields(arguments)...)
	command.Env = append(os.Environ(), m.environment...)
	output, err := command.CombinedOutput()
	if (err == nil) != wantSuccess {
		t.Fatalf("starling %s: %v\n%s", arguments, err, output)
	}
	return string(output)
}

// wantRun checks where a run takes place, and that it has the CPU's digest.
func (m machine) wantRun(t *testing.T, arguments string, onGPU bool) {
	t.Helper()
	var got, want struct{ Backend, Digest string }
	result := func(arguments string) []byte {
		output := m.starling(t, arguments, true)
		return []byte(output[strings.IndexByte(output, '{') : strings.LastIndexByte(output, '}')+1]) // without any warnings
	}
	succeed(t, json.Unmarshal(result(arguments), &got))
	succeed(t, json.Unmarshal(result(arguments+" --backend portable --device 0"), &want))
	if (got.Backend == "cuda") != onGPU || got.Digest == "" || got.Digest != want.Digest {
		t.Errorf("starling %s: got %+v, and on the CPU %+v", arguments, got, want)
	}
}

func (m machine) wantNoGPU(t *testing.T, reason string) {
	t.Helper()
	wantPhrases(t, m.starling(t, "info", true), reason)
	wantPhrases(t, m.starling(t, smallRun+" --backend cuda", false), reason)
	m.wantRun(t, largeRun, false)
}

// wantWarning checks that auto gives a reason for staying on the CPU, once in each place.
func (m machine) wantWarning(t *testing.T, reason string) {
	t.Helper()
	if output := m.starling(t, largeRun, true); strings.Count(output, reason) != 2 || !strings.Contains(output, `"warnings"`) {
		t.Errorf("want %q on standard error and in the JSON, got %.2000s", reason, output)
	}
	const study = "study --function ackley --dim 128 --algorithm ring --particles 4096 --iterations 1 --runs 2"
	if output := m.starling(t, study, true); strings.Count(output, reason) != 1 {
		t.Errorf("want %q once from a study, got %s", reason, output)
	}
}

func TestAMachineThatIsWronglySetUpExplainsItself(t *testing.T) {
	for refusal, reason := range map[string]string{
		"802": "(CUDA_ERROR_SYSTEM_NOT_READY 802: the system is not up): start Fabric Manager",
		"803": "the versions differ): its library and kernel module differ",
		"804": "too new for the device): this GPU cannot use the libcuda.so.1 of cuda-compat",
		"46":  "the device is taken): another process has it in exclusive mode",
		"223": "the compiler is off): unset CUDA_DISABLE_PTX_JIT",
	} {
		m := newMachine(t, "STANDIN_REFUSAL="+refusal)
		m.wantNoGPU(t, reason)
		m.wantWarning(t, reason)
		if output := m.starling(t, "info", true); strings.Contains(output, "auto takes it") || strings.Contains(output, ", cuda") {
			t.Errorf("after error %s, info says %s", refusal, output)
		}
	}
}

func TestHandOverWithDevices(t *testing.T) {
	m := newMachine(t, "STANDIN_DEVICES=2")
	wantPhrases(t, m.starling(t, "info", true), "stand-in 0", "stand-in 1", "auto takes it")
	m.wantRun(t, smallRun, false)
	m.wantRun(t, largeRun, true)
	m.wantRun(t, smallRun+" --backend cuda --device 1", true)
	wantPhrases(t, m.starling(t, smallRun+" --backend cuda --device 2", false), "choose from 0 to 1")
}

func TestHandOverToSeveralDevices(t *testing.T) {
	m := newMachine(t, "STANDIN_DEVICES=4")
	for devices, shards := range map[string]string{"all": `"shards":4`, "0,2,3": `"shards":3`} {
		m.wantRun(t, smallRun+" --device "+devices, true)
		wantPhrases(t, m.starling(t, smallRun+" --device "+devices, true), shards)
	}
	wantPhrases(t, m.starling(t, smallRun+" --device 0,4", false), "choose from 0 to 3")
	wantPhrases(t, m.starling(t, smallRun+" --device all --algorithm gidn", false), "gidn cannot run in shards or on several GPUs")
}

func TestHandOverOfAnOutsideProgram(t *testing.T) {
	m, program := newMachine(t), filepath.Join(t.TempDir(), "first")
	succeed(t, os.WriteFile(program, []byte("#!/bin/sh\nwhile read -r x _; do echo \"$x\"; done\n"), 0o700))
	m.wantRun(t, "run --command "+program+" --dim 2 --bounds=-1:1 --algorithm ring --iterations 5 --seed 1 --json --backend cuda", true)
}

func TestHandOverOfALargeFit(t *testing.T) {
	m, path := newMachine(t), filepath.Join(t.TempDir(), "table.csv")
	failing := newMachine(t, "STANDIN_REFUSAL=802") // which only the companion can tell
	for rows, large := range map[int]bool{1000: false, 170_000: true} {
		table := []byte("t,y\n")
		for i := range rows {
			table = fmt.Appendf(table, "%d,%d\n", i%1000, i%77)
		}
		succeed(t, os.WriteFile(path, table, 0o600))
		fit := "fit " + path + " --model y=a+t*(b+t*a) --var a=-1:1 --var b=-1:1 --algorithm ring --particles 3 --iterations 1 --seed 1 --json"
		if output := failing.starling(t, fit, true); strings.Contains(output, "Fabric Manager") != large {
			t.Errorf("%d rows give %s", rows, output)
		}
		m.wantRun(t, fit+" --backend cuda", true)
	}
}

func TestHandOverOfAStudy(t *testing.T) {
	const study = "study --function ackley,griewank --algorithm ring,gidn --dim 5 --runs 3 --iterations 9 --backend "
	m := newMachine(t, "STANDIN_DEVICES=3")
	if got, want := m.starling(t, study+"cuda", true), m.starling(t, study+"portable", true); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAStudyMakesOneContextOnEachDevice(t *testing.T) {
	m := newMachine(t, "STANDIN_DEVICES=2", "STANDIN_VERBOSE=1")
	output := m.starling(t, "study --function ackley --algorithm ring,auto --dim 5 --runs 25 --iterations 9 --backend cuda", true)
	for _, device := range []string{"0", "1"} {
		if made := strings.Count(output, "a new context on device "+device); made != 1 {
			t.Errorf("device %s had %d contexts", device, made)
		}
	}
}

func TestHandOverOfTheBenchmark(t *testing.T) {
	output := newMachine(t).starling(t, "bench --backend cuda --particles 37 --dim 3 --rounds 1", true)
	wantPhrases(t, output, "the CPU's digest", "% of 1500 GB/s")
}

func TestHandOverOfASource(t *testing.T) {
	const coating = " --source ../examples/coating/coating.go --dim 1 --bounds=0:200 --backend cuda"
	m := newMachine(t)
	m.wantRun(t, "run --algorithm ring --iterations 3 --seed 1 --json"+coating, true)

	path := filepath.Join(t.TempDir(), "slope.go")
	succeed(t, os.WriteFile(path, []byte("package p\nfunc Objective(x []float64) float64 { return x[0] }\n"), 0o600))
	output := m.starling(t, "bench --backend cuda --particles 37 --dim 1 --bounds=0:1 --source "+path, true)
	wantPhrases(t, output, "the CPU's digest", "ring on slope.go")
}

func TestHandOverToACompanionOnPath(t *testing.T) {
	built := newMachine(t)
	program, err := os.ReadFile(filepath.Join(built.folder, "starling"))
	succeed(t, err)
	alone := machine{t.TempDir(), []string{"PATH="}}
	succeed(t, os.WriteFile(filepath.Join(alone.folder, "starling"), program, 0o700))
	alone.wantNoGPU(t, "no starling-cuda")
	if output := alone.starling(t, largeRun, true); strings.Contains(output, "warning") {
		t.Errorf("without a companion, got %.2000s", output)
	}

	alone.environment = []string{"PATH=" + built.folder}
	alone.wantRun(t, smallRun+" --backend cuda", true)
}

func TestHandOverWithoutDevices(t *testing.T) {
	newMachine(t, "STANDIN_DEVICES=0").wantNoGPU(t, "the NVIDIA driver finds no device")
}

func TestHandOverWithoutADriver(t *testing.T) {
	m := newMachine(t, "LD_LIBRARY_PATH=")
	if libraries, _ := os.ReadFile("/etc/ld.so.cache"); bytes.Contains(libraries, []byte("libcuda.so.1")) {
		t.Skip("this machine has a real driver")
	}
	m.wantNoGPU(t, "libcuda.so.1")
	m.wantWarning(t, "starling-cuda cannot start")
}
