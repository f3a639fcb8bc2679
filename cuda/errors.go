//go:build cuda

package cuda

import (
	"errors"
	"fmt"

	"gorgonia.org/cu"
)

// failure explains an error from the driver. Launches are asynchronous, so the cause
// may lie before the action that met it. Package swarm adds the device's number.
func failure(action string, err error) error {
	return fmt.Errorf("the device failed to %s (%w): %s", action, err, remedy(err))
}

func remedy(err error) string {
	switch {
	case errors.Is(err, cu.OutOfMemory):
		return "free some of its memory, or choose another device"
	case errors.Is(err, cu.LaunchTimeout):
		return "use fewer particles, or a device that drives no display"
	case errors.Is(err, cu.JitCompilerNotFound):
		return "install the driver's libnvidia-ptxjitcompiler"
	default:
		return "check with nvidia-smi that it is healthy and available, or use a CPU back end"
	}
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
