//go:build cuda

package cuda

/*
#cgo LDFLAGS: -lcuda
#include <cuda.h>
*/
import "C"

import (
	"errors"
	"fmt"
	"sync/atomic"

	"gorgonia.org/cu"
)

// A status is a result of the driver's, in the driver's own words. Package cu has no
// words for any, and no names for some.
type status C.CUresult

func statusOf(err error) status {
	code := cu.Unknown
	errors.As(err, &code)
	return status(code)
}

func (s status) Error() string {
	var name, text *C.char
	//nolint:gocritic // it misreads the pointer checks that cgo adds
	if C.cuGetErrorName(C.CUresult(s), &name) != C.CUDA_SUCCESS || C.cuGetErrorString(C.CUresult(s), &text) != C.CUDA_SUCCESS {
		return fmt.Sprintf("CUDA error %d", s)
	}
	return fmt.Sprintf("%s %d: %s", C.GoString(name), s, C.GoString(text))
}

// isFatal reports whether CUDA can do no more in this process, not even in a new context.
func (s status) isFatal() bool {
	switch s {
	case C.CUDA_ERROR_ILLEGAL_ADDRESS, C.CUDA_ERROR_LAUNCH_TIMEOUT, C.CUDA_ERROR_ASSERT, C.CUDA_ERROR_HARDWARE_STACK_ERROR,
		C.CUDA_ERROR_ILLEGAL_INSTRUCTION, C.CUDA_ERROR_MISALIGNED_ADDRESS, C.CUDA_ERROR_INVALID_ADDRESS_SPACE, C.CUDA_ERROR_INVALID_PC,
		C.CUDA_ERROR_LAUNCH_FAILED, C.CUDA_ERROR_MPS_CLIENT_TERMINATED, C.CUDA_ERROR_EXTERNAL_DEVICE:
		return true
	}
	return false
}

// fatal is the first such status, or zero. The driver's later errors would hide it.
var fatal atomic.Uint32

var remedies = map[status]string{
	C.CUDA_ERROR_OUT_OF_MEMORY:            "free some of its memory, or choose another device",
	C.CUDA_ERROR_STUB_LIBRARY:             "libcuda.so.1 is the CUDA toolkit's stub, so take its folder out of LD_LIBRARY_PATH",
	C.CUDA_ERROR_DEVICE_UNAVAILABLE:       "another process has it in exclusive mode, or its mode is prohibited, so see nvidia-smi -q -d COMPUTE, or choose another device",
	C.CUDA_ERROR_NO_BINARY_FOR_GPU:        "use a device of compute capability 5.0 or more",
	C.CUDA_ERROR_INVALID_PTX:              "report this as a fault in Starling, and use a CPU back end",
	C.CUDA_ERROR_JIT_COMPILER_NOT_FOUND:   "install the driver's libnvidia-ptxjitcompiler",
	C.CUDA_ERROR_UNSUPPORTED_PTX_VERSION:  "install driver 525 or later, with the libnvidia-ptxjitcompiler of the same version",
	C.CUDA_ERROR_JIT_COMPILATION_DISABLED: "unset CUDA_DISABLE_PTX_JIT and CUDA_DISABLE_JIT, since the kernels are PTX",
	C.CUDA_ERROR_LAUNCH_TIMEOUT:           "use fewer particles, or a device that drives no display",
	C.CUDA_ERROR_SYSTEM_NOT_READY:         "start Fabric Manager (nvidia-fabricmanager), in the driver's version, which a server with NVSwitch needs",
	C.CUDA_ERROR_SYSTEM_DRIVER_MISMATCH:   "its library and kernel module differ in version, so reboot, or reinstall the driver",

	C.CUDA_ERROR_COMPAT_NOT_SUPPORTED_ON_DEVICE: "this GPU cannot use the libcuda.so.1 of cuda-compat, so take its folder off the library path, or update the driver",
}

func (s status) remedy() string {
	remedy, known := remedies[s]
	if !known {
		remedy = "check the device and the driver with nvidia-smi, or use a CPU back end"
	}
	if s.isFatal() {
		return "restart the process, which can use no GPU until then; " + remedy
	}
	return remedy
}

// failure explains an error from the driver. Launches are asynchronous, so the cause
// may lie before the action that met it. Package swarm adds the device's number.
func failure(action string, err error) error {
	s := statusOf(err)
	return fmt.Errorf("the device failed to %s (%w): %s", action, s, s.remedy())
}

// driverFailure is failure for an action that concerns no one device.
func driverFailure(action string, s status) error {
	return fmt.Errorf("the NVIDIA driver failed %s (%w): %s", action, s, s.remedy())
}

func shortage(needed, free int64) error {
	return fmt.Errorf("the run needs %s of device memory, and %s is free: use fewer particles or rows, or another device",
		formatBytes(needed), formatBytes(free))
}

func formatBytes(bytes int64) string {
	if bytes >= 1<<30 {
		return fmt.Sprintf("%.2f GiB", float64(bytes)/(1<<30))
	}
	return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20))
}
