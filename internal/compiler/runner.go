package compiler

import (
	"context"
	"fmt"
	"unsafe"

	"github.com/starling-pso/starling/internal/compiler/interpret"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/machine"
	"github.com/starling-pso/starling/internal/isa"
)

// A Runner is a kernel with the memory for one goroutine to run it.
type Runner struct {
	*Kernel
	set         isa.Set
	tiles       int
	frame       []uint64
	arrays      [][]float64 // of the call in progress, which keeps them on the heap and alive
	interpreter *interpret.Machine
	fuel        int64

	// Long code starts with one tile, which is the quickest to compile. It gets one wider
	// version once it has run enough lanes, or for long enough, to pay for that.
	slowToCompile bool
	experience    int
}

const seasoned = 1 << 14 // lanes

// A Fault is a Check that has failed in some lane.
type Fault struct{ interpret.Fault }

func (f *Fault) Error() string { return fmt.Sprintf("check %d has failed in lane %d", f.ID, f.Lane) }

// Runner returns a new one for an instruction set that this machine has.
func (k *Kernel) Runner(set isa.Set) *Runner {
	const fuel = 1 << 22 // instructions between pauses: about a millisecond
	const longCode = 2048
	tiles := k.tilesFor(set)
	return &Runner{Kernel: k, set: set, tiles: tiles, fuel: fuel, slowToCompile: tiles > 1 && len(k.inlined().Code) > longCode}
}

// Run runs the program in n lanes, on the memory of each supplied array. That must have whole
// tiles, whose spare lanes may hold anything and may be overwritten.
//
// It returns how many leading lanes have finished. That is all of them, unless the context
// ends during a long run, or the next lane has a [*Fault].
func (r *Runner) Run(ctx context.Context, n int, arrays ...[]float64) (done int, err error) {
	r.arrays = append(r.arrays[:0], arrays...)
	for i, number := range r.supplied {
		a := &r.Arrays[number]
		words := a.Len
		if a.Kind != ir.Shared {
			words = ((n-1)/ir.Lanes*a.Stride + a.Len) * ir.Lanes
		}
		if n > 0 && len(arrays[i]) < words {
			panic("compiler: an array is too short for its program")
		}
	}
	for done < n && err == nil {
		if r.tiles == 0 {
			done, err = r.interpret(ctx, done, min(n-done, r.interpretedLanes()))
		} else {
			done, err = r.execute(ctx, done, n)
		}
	}
	clear(r.arrays)
	return done, err
}

// execute runs as many whole groups as there are, or else one that is just wide enough.
func (r *Runner) execute(ctx context.Context, first, n int) (done int, err error) {
	lanes := min(n-first, r.tiles*ir.Lanes)
	if r.slowToCompile && (r.experience < seasoned || lanes < r.tiles*ir.Lanes) {
		lanes = min(lanes, ir.Lanes)
	}
	r.experience = min(r.experience+n-first, seasoned)
	groups, v := (n-first)/lanes, r.version(r.set, (lanes+ir.Lanes-1)/ir.Lanes)
	if v.code == nil {
		r.tiles = 0
		return first, nil
	}
	if 8*len(r.frame) < v.FrameBytes {
		r.frame = newFrame(v.FrameBytes)
	}
	r.frame[machine.GroupsAt/8], r.frame[machine.RunningAt/8] = uint64(groups), 1<<lanes-1
	for i := range r.supplied {
		r.frame[machine.ArraysAt/8+i] = uint64(uintptr(unsafe.Pointer(unsafe.SliceData(r.from(i, first)))))
	}

	for entry := 0; ; entry = v.resume {
		status := machine.Status(v.code.Call(entry, r.frame, r.fuel))
		if status == machine.Done {
			return first + groups*lanes, nil
		}
		done = first + (groups-int(r.frame[machine.GroupsAt/8]))*lanes
		if status == machine.Failed { // the interpreter finds the first lane that fails, and why
			return r.interpret(ctx, done, lanes)
		}
		r.experience = seasoned
		if err := ctx.Err(); err != nil {
			return done, err
		}
	}
}

func (r *Runner) interpret(ctx context.Context, first, lanes int) (done int, err error) {
	if r.interpreter == nil {
		r.interpreter = interpret.NewMachine(r.interpreted())
	}
	for i, number := range r.supplied {
		r.interpreter.Supply(number, r.from(i, first))
	}
	switch fault, err := r.interpreter.Run(ctx, lanes); {
	case err != nil:
		return first, err
	case fault != nil:
		fault.Lane += first
		return fault.Lane, &Fault{*fault}
	}
	return first + lanes, nil
}

// from returns a supplied array from the tile of some lane on.
func (r *Runner) from(i, lane int) []float64 {
	return r.arrays[i][lane*r.Arrays[r.supplied[i]].Stride:]
}

func newFrame(bytes int) []uint64 {
	const lineWords = machine.LineBytes / 8
	words := make([]uint64, bytes/8+lineWords)
	return words[-uintptr(unsafe.Pointer(&words[0]))/8%lineWords:]
}
