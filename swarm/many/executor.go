package many

import (
	"context"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// An executor runs tasks, for one worker.
type executor interface {
	// lanes returns how many it takes at a time.
	lanes(s *solver) int

	// run returns how many leading tasks are done. A [*compiler.Fault] is the next one's.
	run(ctx context.Context, code *compiler.Kernel, tasks, results kernel.Matrix) (done int, err error)

	close() error
}

type cpuExecutor struct {
	set    isa.Set
	runner *compiler.Runner
}

func (*cpuExecutor) lanes(s *solver) int {
	const cached = 1 << 14 // numbers
	return min(max(cached/s.taskLength()/compiler.GroupLanes, 1), 8) * compiler.GroupLanes
}

func (e *cpuExecutor) run(ctx context.Context, code *compiler.Kernel, tasks, results kernel.Matrix) (int, error) {
	if e.runner == nil || e.runner.Kernel != code {
		e.runner = code.Runner(e.set)
	}
	return e.runner.Run(ctx, tasks.Len(), tasks.Data(), results.Data())
}

func (*cpuExecutor) close() error { return nil }
