//go:build cuda

package cuda

import (
	"fmt"

	"gorgonia.org/cu"

	"github.com/starling-pso/starling/internal/device"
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

func (driver) Open(index int, setup *device.Setup) (device.Swarm, error) {
	count, err := countDevices()
	if err != nil {
		return nil, err
	}
	if index < 0 || index >= count {
		return nil, fmt.Errorf("there is no GPU number %d: choose from 0 to %d", index, count-1)
	}
	s := newSwarm(index, setup)
	if err := s.gpu.open(); err != nil {
		return nil, err
	}
	return s, nil
}

func countDevices() (int, error) {
	if err := checkDriver(); err != nil {
		return 0, err
	}
	count, err := cu.NumDevices()
	if err != nil {
		return 0, fmt.Errorf("the NVIDIA driver failed to count its devices (%w): check that nvidia-smi works", err)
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
