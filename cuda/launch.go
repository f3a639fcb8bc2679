//go:build cuda

package cuda

import (
	"math"
	"unsafe"

	"gorgonia.org/cu"
)

// blockThreads is small enough for a kernel to have as many registers as it likes.
const blockThreads = 128

const warp = 32 // threads

// wantedBlocks is more than any device has multiprocessors. A block runs on one of those.
var wantedBlocks = 256

// spreadBlock returns the size of block that gives the most multiprocessors work: down to one warp.
func spreadBlock(threads int) int {
	block := blockThreads
	for block > warp && threads < wantedBlocks*block {
		block /= 2
	}
	return block
}

// launch starts one of the kernels in kernels/kernels.cu that take blocks of any size.
func (g *gpu) launch(name string, threads int, rest ...any) {
	g.spreadFrom(g.shipped, name, threads, rest...)
}

// spreadFrom starts a kernel in blocks of spreadBlock. Every kernel that keeps particles must be
// started so, since conclude takes their ranks to come from such blocks.
func (g *gpu) spreadFrom(m *module, name string, threads int, rest ...any) {
	g.start(m, name, spreadBlock(threads), threads, rest)
}

// launchFrom starts a kernel in blocks of blockThreads.
func (g *gpu) launchFrom(m *module, name string, threads int, rest ...any) {
	g.start(m, name, blockThreads, threads, rest)
}

// start launches a kernel on a number of threads, which is also its first argument. It
// does not wait, but everything on the default stream happens in order.
func (g *gpu) start(m *module, name string, block, threads int, rest []any) {
	if g.err != nil || threads == 0 {
		return
	}
	err := m.kernels[name].Launch(ceilDiv(threads, block), 1, 1, block, 1, 1, 0, cu.NoStream, g.arguments.pack(threads, rest))
	if err != nil {
		g.check("launch the kernel "+name, err)
	}
}

const mostArguments = 14

// arguments is the storage that every launch reuses.
type arguments struct {
	words    [mostArguments]uint64
	pointers [mostArguments]unsafe.Pointer
}

func (a *arguments) pack(threads int, rest []any) []unsafe.Pointer {
	a.words[0], a.pointers[0] = uint64(threads), unsafe.Pointer(&a.words[0])
	for i, argument := range rest {
		a.words[i+1], a.pointers[i+1] = wordOf(argument), unsafe.Pointer(&a.words[i+1])
	}
	return a.pointers[:1+len(rest)]
}

// wordOf returns the 64 bits that stand for an argument. A nil buffer is a null pointer.
func wordOf(argument any) uint64 {
	switch argument := argument.(type) {
	case *buffer:
		if argument == nil {
			return 0
		}
		return uint64(argument.address)
	case bool:
		if argument {
			return 1
		}
		return 0
	case int:
		return uint64(argument)
	case uint64:
		return argument
	case float64:
		return math.Float64bits(argument)
	}
	panic("cuda: a kernel's argument has an unknown type")
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
