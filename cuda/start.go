//go:build cuda

package cuda

/*
#cgo LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>

static int status;

// gorgonia.org/cu calls cuInit as it is initialised, and ends the process if that
// fails. The linker prefers this definition to the driver's, so a machine without a
// device gives an error instead, and the program can carry on with the CPU.
__attribute__((visibility("hidden"))) int cuInit(unsigned int flags) {
	enum { success = 0, notFound = 500 };
	int (*start)(unsigned int) = (int (*)(unsigned int))dlsym(RTLD_NEXT, "cuInit");
	status = start ? start(flags) : notFound;
	return success;
}

static int startStatus(void) { return status; }
*/
import "C"

import (
	"errors"
	"fmt"

	"gorgonia.org/cu"
)

// oldestVersion is CUDA 12.0, which driver 525 brought. Older ones cannot read the PTX.
const oldestVersion = 12000

var errNoDevice = errors.New("the NVIDIA driver finds no device: check nvidia-smi and CUDA_VISIBLE_DEVICES")

// checkDriver says why the driver cannot be used, if it cannot.
func checkDriver() error {
	switch started, earlier := status(C.startStatus()), status(fatal.Load()); {
	case started == status(cu.NoDevice):
		return errNoDevice
	case started != status(cu.Success):
		return driverFailure("to start", started)
	case earlier != status(cu.Success):
		return driverFailure("earlier in this process", earlier)
	}

	switch version := cu.Version(); {
	case version < 0:
		return errors.New("the NVIDIA driver does not tell its version: check that nvidia-smi works")
	case version < oldestVersion:
		return fmt.Errorf("the NVIDIA driver supports only CUDA %d.%d: install driver 525 or later", version/1000, version%1000/10)
	}
	return nil
}
