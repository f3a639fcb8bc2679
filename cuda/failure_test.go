//go:build cuda

package cuda_test

import (
	"testing"

	"github.com/starling-pso/starling/cuda/internal/standin"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm"
)

func TestDevicesAreListed(t *testing.T) {
	standin.Control(t).Devices = 2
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
			driver := standin.Control(t)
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
	driver := standin.Control(t)
	s := open(t, newSetup(9, 2), newParticles(9, 2, 0))
	succeed(t, s.Close())
	calls := driver.Calls
	succeed(t, s.Close())
	if driver.Held != 0 || driver.Abandoned != 0 || driver.Calls != calls {
		t.Errorf("after %d calls to close once, the driver is at %+v", calls, *driver)
	}
}

// busyRun makes every kind of driver call.
func busyRun(t *testing.T) error {
	t.Helper()
	o := options("best-rotation", "period=1 size=4 boundary=fly", 13)
	o.Backend, o.Iterations = "cuda", 3
	_, err := swarm.Minimize(t.Context(), rastrigin(t, 3), &o)
	return err
}

func TestAFailureOfAnyCallIsReportedAndLeavesNothing(t *testing.T) {
	driver := standin.Control(t)
	driver.Calls = 0
	succeed(t, busyRun(t))

	// Only when Close cannot enter the context is the freeing left to the driver.
	abandoning := 0
	for call := range driver.Calls {
		driver.Calls, driver.FailingCall, driver.Abandoned = 0, call+1, 0
		wantError(t, busyRun(t), "nvidia-smi")
		if driver.Held != 0 {
			t.Fatalf("after call %d failed, the driver holds %d resources", call+1, driver.Held)
		}
		if driver.Abandoned > 0 {
			abandoning++
		}
	}
	if abandoning != 1 {
		t.Errorf("%d failures left the freeing to the driver, want 1", abandoning)
	}
}

func TestAFaultInAnyKernelIsReportedAndLeavesNothing(t *testing.T) {
	driver := standin.Control(t)
	driver.Launches = 0
	succeed(t, busyRun(t))
	for launch := range driver.Launches {
		driver.Launches, driver.FaultyKernel = 0, launch+1
		wantError(t, busyRun(t), "GPU 0", "LaunchFailed")
		if driver.Held != 0 {
			t.Fatalf("after kernel %d faulted, the driver holds %d resources", launch+1, driver.Held)
		}
	}
	driver.FaultyKernel = 0
	succeed(t, busyRun(t))
}

func TestAutoFallsBackWhenTheSwarmDoesNotFit(t *testing.T) {
	driver := standin.Control(t)
	problem, o := rastrigin(t, 32), options("ring", "", 1<<14)
	o.Iterations = 1
	for _, memory := range []int64{1 << 30, 1 << 20} {
		driver.Memory = memory
		result, err := swarm.Minimize(t.Context(), problem, &o)
		succeed(t, err)
		if fits := memory == 1<<30; (result.Backend == "cuda") != fits {
			t.Errorf("with %d bytes on the device, the run was on %s", memory, result.Backend)
		}
	}
}
