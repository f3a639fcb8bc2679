package many

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

const cudaName = "cuda"

// devices returns the GPUs that some options ask for, if any.
func (o *Options) devices() ([]int, error) {
	switch automatic := o.Backend == "" || o.Backend == "auto"; {
	case o.Backend != cudaName && len(o.Devices) == 0 && o.Device == 0:
		return nil, nil
	case o.Backend != cudaName && !automatic:
		return nil, fmt.Errorf("a GPU needs the back end %q, not %q", cudaName, o.Backend)
	case device.Linked == nil:
		return nil, errors.New("this program was built without the cuda back end: see docs/cuda.md")
	}
	wanted := o.Devices
	if len(wanted) == 0 {
		wanted = []int{o.Device}
	}
	present, err := device.Linked.Devices()
	for _, index := range wanted {
		if err == nil && (index < 0 || index >= len(present)) {
			err = fmt.Errorf("there is no GPU number %d: choose from 0 to %d", index, len(present)-1)
		}
	}
	return wanted, err
}

// A gpuExecutor leaves to the CPU the code that is too large for a device, and any batch in which
// a lane has failed, since only the CPU can tell which.
type gpuExecutor struct {
	cpuExecutor
	index int
	used  *atomic.Bool // by any worker

	code     *compiler.Kernel
	tasks    device.Tasks // of that code, or nil
	room     int          // in those
	leftOver int          // lanes of a failed batch
}

// gpuNumbers is the size of a GPU's batch, and of the problems that a worker holds for it.
const gpuNumbers = 1 << 22

func (e *gpuExecutor) lanes(s *solver) int { return kernel.Padded(max(gpuNumbers/s.taskLength(), 1)) }

var errLane = errors.New("a lane has failed")

func (e *gpuExecutor) run(ctx context.Context, code *compiler.Kernel, tasks, results kernel.Matrix) (done int, err error) {
	if e.leftOver <= 0 && spec.Suits(code.Program) {
		if err := e.open(code, tasks.Len()); err != nil {
			return 0, err
		}
		e.used.Store(true)
		if err = e.tasks.Run(tasks, results); err == nil {
			return tasks.Len(), nil
		}
		if !errors.Is(err, errLane) {
			return 0, fmt.Errorf("GPU %d: %w", e.index, err)
		}
		if e.leftOver, err = tasks.Len(), e.close(); err != nil {
			return 0, err
		}
	}
	done, err = e.cpuExecutor.run(ctx, code, tasks, results)
	e.leftOver -= done + 1
	return done, err
}

func (e *gpuExecutor) open(code *compiler.Kernel, lanes int) (err error) {
	if e.tasks != nil && e.code == code && e.room >= lanes {
		return nil
	}
	closing := e.close()
	program := &spec.Program{Program: code.Program, Explain: func([]float64, error) error { return errLane }}
	if e.tasks, err = device.Linked.OpenTasks(e.index, program, lanes); err != nil {
		err = fmt.Errorf("GPU %d: %w", e.index, err)
	}
	e.code, e.room = code, lanes
	return cmp.Or(closing, err)
}

func (e *gpuExecutor) close() (err error) {
	if e.tasks != nil {
		err, e.tasks = e.tasks.Close(), nil
	}
	return err
}
