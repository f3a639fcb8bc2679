//go:build cuda

package cuda_test

import (
	"fmt"
	"testing"

	"github.com/starling-pso/starling/cuda"
	"github.com/starling-pso/starling/cuda/internal/standin"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm"
)

func TestDevicesAreListed(t *testing.T) {
	control(t).Devices = 2
	devices, err := device.Linked.Devices()
	if err != nil || len(devices) != 2 || devices[1] != "stand-in 1 (not a GPU), 1.00 GiB" {
		t.Errorf("got %q and %v", devices, err)
	}
}

func TestOpenSaysWhatIsMissing(t *testing.T) {
	const mebibyte = 1 << 20
	for _, c := range []struct {
		index   int
		arrange func(*standin.State)
		want    string
	}{
		{0, func(s *standin.State) { s.Devices = 0 }, "finds no device"},
		{2, func(s *standin.State) { s.Devices = 2 }, "no GPU number 2: choose from 0 to 1"},
		{-1, func(*standin.State) {}, "no GPU number -1"},
		{0, func(s *standin.State) { s.Version = 11080 }, "only CUDA 11.8: install driver 525"},
		{0, func(s *standin.State) { s.Memory = 10 * mebibyte }, "needs 25.1 MiB of device memory, and 10.0 MiB is free"},
		{0, func(s *standin.State) { s.Memory, s.Withheld = 26*mebibyte, 9*mebibyte }, "needs 25.1 MiB of device memory, and 26.0"},
	} {
		t.Run(c.want, func(t *testing.T) {
			driver := control(t)
			c.arrange(driver)
			_, err := device.Linked.Open(c.index, newSetup(1<<14, 64))
			wantError(t, err, c.want)
			if driver.Abandoned != 0 {
				t.Errorf("%d resources were not freed", driver.Abandoned)
			}
		})
	}
}

func TestCloseFreesEverythingOnce(t *testing.T) {
	driver := control(t)
	s := open(t, newSetup(9, 2), newParticles(9, 2, 0))
	succeed(t, s.Close())
	calls := driver.Calls
	succeed(t, s.Close())
	const contextAndModule = 2
	if driver.Held != contextAndModule || driver.Abandoned != 0 || driver.Calls != calls {
		t.Errorf("after %d calls to close once, the driver is at %+v", calls, *driver)
	}
}

// busyRuns make every kind of driver call, in the stages and in whole iterations.
func busyRuns(t *testing.T) []func() error {
	t.Helper()
	run := func(problem swarm.Problem, algorithm, settings string) func() error {
		return func() error {
			o := options(algorithm, settings, 13)
			o.Backend, o.Iterations = "cuda", 3
			o.Progress = func(swarm.Progress) bool { return true } // or timings would shape the calls
			_, err := swarm.Minimize(t.Context(), problem, &o)
			return err
		}
	}
	fit := swarm.Problem{Objective: decayFit(t, 9), Bounds: swarm.Box(3, -3, 3)}
	return []func() error{
		run(rastrigin(t, 3), "best-rotation", "period=1 size=4 boundary=fly"), run(fit, "multi-ring", ""), run(fit, "gidn", ""),
	}
}

// failEachCall checks that the failure of any call of a run is reported, and leaks nothing.
// Only when one of the run's calls of Close cannot enter the context is the freeing left to the driver.
func failEachCall(t *testing.T, closes int, run func() error) {
	t.Helper()
	if abandoning := countAbandoning(t, run); abandoning != closes {
		t.Errorf("%d failures left the freeing to the driver, want %d", abandoning, closes)
	}
}

// countAbandoning is failEachCall for a run whose calls have no fixed order.
func countAbandoning(t *testing.T, run func() error) (abandoning int) {
	t.Helper()
	driver := control(t)
	driver.Calls = 0
	succeed(t, run())
	calls := driver.Calls
	succeed(t, cuda.Shutdown())

	for call := range calls {
		driver.Calls, driver.FailingCall, driver.Abandoned = 0, call+1, 0
		wantError(t, run(), "nvidia-smi")
		succeed(t, cuda.Shutdown())
		if driver.Held != 0 {
			t.Fatalf("after call %d failed, the driver holds %d resources", call+1, driver.Held)
		}
		if driver.Abandoned > 0 {
			abandoning++
		}
	}
	return abandoning
}

func TestAFailureOfAnyCallIsReportedAndLeavesNothing(t *testing.T) {
	for _, run := range busyRuns(t) {
		failEachCall(t, 1, run)
	}
}

func TestAFaultInAnyKernelIsReportedAndLeavesNothing(t *testing.T) {
	driver := control(t)
	driver.Quiet = 1
	for _, run := range busyRuns(t) {
		driver.Launches, driver.FaultyKernel = 0, 0
		succeed(t, run())
		for launch := range driver.Launches {
			driver.Launches, driver.FaultyKernel = 0, launch+1
			wantError(t, run(), "GPU 0", "LAUNCH_FAILED")
			if driver.Held != 0 {
				t.Fatalf("after kernel %d faulted, the driver holds %d resources", launch+1, driver.Held)
			}
			driver.Spoiled = 0 // as in a new process
			succeed(t, cuda.Shutdown())
		}
	}
}

// largeRing runs a swarm for which auto wants a GPU.
func largeRing(t *testing.T, backend string) (swarm.Result, error) {
	t.Helper()
	o := options("ring", "", 1<<12)
	o.Iterations, o.Threads, o.Backend = 1, 2, backend
	return swarm.Minimize(t.Context(), rastrigin(t, 128), &o)
}

// wantFallback checks that cuda refuses a run, and that auto gives it to the CPU, for one cause.
func wantFallback(t *testing.T, cause ...string) {
	t.Helper()
	_, err := largeRing(t, "cuda")
	wantError(t, err, cause...)
	result, err := largeRing(t, "auto")
	succeed(t, err)
	if result.Backend == "cuda" || len(result.Warnings) != 1 {
		t.Fatalf("the run was on %s, with the warnings %q", result.Backend, result.Warnings)
	}
	wantPhrases(t, result.Warnings[0], cause...)
}

func TestAutoFallsBackWhenTheSwarmDoesNotFit(t *testing.T) {
	control(t).Memory = 1 << 20
	wantFallback(t, "1.0 MiB is free")
}

func TestMemoryIsTriedThoughLittleIsReportedFree(t *testing.T) {
	driver := control(t)
	driver.Memory, driver.Withheld = 1<<20, -1<<30
	result, err := largeRing(t, "auto")
	if err != nil || result.Backend != "cuda" || result.Warnings != nil {
		t.Errorf("the run was on %s, with the warnings %q and the error %v", result.Backend, result.Warnings, err)
	}
}

func TestARefusedDeviceOrModuleIsExplained(t *testing.T) {
	for refusal, phrases := range map[int64][]string{
		46:  {"GPU 0", "CUDA_ERROR_DEVICE_UNAVAILABLE 46: the device is taken", "exclusive mode"},
		218: {"the PTX is faulty", "its compiler says: line 7; error : no such operation | fatal : gave up"},
		222: {"the PTX is too new", "driver 525", "no such .version"},
		223: {"the compiler is off", "unset CUDA_DISABLE_PTX_JIT"},
	} {
		t.Run(fmt.Sprint(refusal), func(t *testing.T) {
			driver := control(t)
			driver.Refusal = refusal
			wantFallback(t, phrases...)
			driver.Refusal = 0
			briefly(t, rastrigin(t, 3).Objective)
		})
	}
}

func TestAfterAFaultTheProcessMustBeRestarted(t *testing.T) {
	for code, phrases := range map[int64][]string{
		700: {"CUDA_ERROR_ILLEGAL_ADDRESS 700: a kernel went astray", "restart the process"},
		702: {"a kernel took too long", "restart the process", "drives no display"},
	} {
		t.Run(fmt.Sprint(code), func(t *testing.T) {
			driver := control(t)
			driver.FaultyKernel, driver.FaultError, driver.Quiet = driver.Launches+1, code, 1
			_, err := largeRing(t, "auto")
			wantError(t, err, phrases...)
			wantFallback(t, append(phrases, "earlier in this process")...)

			succeed(t, cuda.Shutdown()) // even a package that forgot would get no new context
			_, err = largeRing(t, "cuda")
			wantError(t, err, append(phrases, "failed to start")...)
		})
	}
}
