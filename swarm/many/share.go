package many

import (
	"cmp"
	"context"
	"math/bits"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/starling-pso/starling/internal/isa"
)

// A chunk is problems that one solver takes.
type chunk struct {
	*solver
	problems []int32
}

// chunks has a solver for each power of two, so that a problem uses over half of its room.
func (d *driver) chunks(ctx context.Context, size func(*solver) int) (chunks []chunk) {
	length := func(problem int32) int { return len(d.rowsOf(int(problem))) }
	for rest := d.pending; len(rest) > 0; {
		shortest := length(rest[0])
		n, _ := slices.BinarySearchFunc(rest, 1<<bits.Len(uint(shortest-1))+1, func(problem int32, bound int) int { return length(problem) - bound })
		s := &solver{model: d.model, job: d.job, room: length(rest[n-1]), full: length(rest[n-1]) == shortest}
		each := 1 // for auto, whose problems are better shared out singly
		if s.ready(ctx) != nil {
			each = size(s)
		}
		for problems := range slices.Chunk(rest[:n], each) {
			chunks = append(chunks, chunk{s, problems})
		}
		rest = rest[n:]
	}
	return chunks
}

// share lets workers take chunks until none is left.
func (d *driver) share(ctx context.Context) error {
	threads := max(cmp.Or(d.options.Threads, runtime.GOMAXPROCS(0)), len(d.devices))
	if d.devices != nil { // one packs its next batch while another's runs
		threads = min(threads, 2*len(d.devices))
	}
	chunks := d.chunks(ctx, func(s *solver) int {
		const cpuProblems, cpuNumbers, leastProblems = 2048, 1 << 20, 32
		if d.devices != nil {
			return max(min(gpuNumbers/s.taskLength()/whenUndisputed.among, (len(d.pending)-1)/threads+1), 1)
		}
		return max(min(cpuProblems, cpuNumbers/s.taskLength(), len(d.pending)/(4*threads)), leastProblems)
	})
	var taken atomic.Int64
	workers, ctx := errgroup.WithContext(ctx)
	for number := range min(threads, len(chunks)) {
		workers.Go(func() (err error) {
			w := &worker{driver: d, executor: d.newExecutor(number)}
			for i := taken.Add(1) - 1; int(i) < len(chunks) && err == nil; i = taken.Add(1) - 1 {
				err = w.solve(ctx, chunks[i])
			}
			return cmp.Or(err, w.executor.close())
		})
	}
	return workers.Wait()
}

func (d *driver) newExecutor(worker int) executor {
	host := cpuExecutor{set: isa.Of(d.backend)}
	if d.devices == nil {
		return &host
	}
	return &gpuExecutor{cpuExecutor: host, index: d.devices[worker%len(d.devices)], used: &d.usedGPU}
}
