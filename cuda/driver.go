//go:build cuda

package cuda

import (
	"fmt"

	"gorgonia.org/cu"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
)

func init() { device.Linked = driver{} }

// driver implements [device.Driver].
type driver struct{}

func (driver) Devices() ([]string, error) {
	count, err := countDevices()
	if err != nil {
		return nil, err
	}
	descriptions := make([]string, count)
	for index := range descriptions {
		if descriptions[index], err = describe(index); err != nil {
			return nil, fmt.Errorf("GPU %d: %w", index, failure("describe itself", err))
		}
	}
	return descriptions, nil
}

func (driver) Bandwidth(index int) (float64, error) {
	handle, err := findDevice(index)
	if err != nil {
		return 0, err
	}
	const transfersPerCycle = 2
	rate := transfersPerCycle * 1000 / 8.0 // since the clock is in kHz, and the width in bits
	for _, attribute := range []cu.DeviceAttribute{cu.MemoryClockRate, cu.GlobalMemoryBusWidth} {
		factor, err := handle.Attribute(attribute)
		if err != nil {
			return 0, failure("describe itself", err)
		}
		rate *= float64(factor)
	}
	return rate, nil
}

func (driver) Open(index int, setup *device.Setup) (device.Swarm, error) {
	s := newSwarm(setup)
	if err := s.gpu.open(index); err != nil {
		return nil, err
	}
	return s, nil
}

func (driver) OpenFit(index int, source *spec.Fit, dim int) (device.Fit, error) {
	f := newFit(source, dim)
	if err := f.gpu.open(index); err != nil {
		return nil, err
	}
	return f, nil
}

func findDevice(index int) (cu.Device, error) {
	count, err := countDevices()
	if err != nil {
		return 0, err
	}
	if index < 0 || index >= count {
		return 0, fmt.Errorf("there is no GPU number %d: choose from 0 to %d", index, count-1)
	}
	handle, err := cu.GetDevice(index)
	if err != nil {
		return 0, failure("start", err)
	}
	return handle, nil
}

func countDevices() (int, error) {
	if err := checkDriver(); err != nil {
		return 0, err
	}
	count, err := cu.NumDevices()
	if err != nil {
		return 0, driverFailure("to count its devices", statusOf(err))
	}
	if count == 0 {
		return 0, errNoDevice
	}
	return count, nil
}

func describe(index int) (string, error) {
	handle, err := cu.GetDevice(index)
	if err != nil {
		return "", err
	}
	name, err := handle.Name()
	if err != nil {
		return "", err
	}
	bytes, err := handle.TotalMem()
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s, %s", name, formatBytes(bytes)), nil
}
