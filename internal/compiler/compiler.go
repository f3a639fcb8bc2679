// Package compiler runs a program of package ir on the CPU, with a point in each lane: as
// machine code where there is a target, and otherwise by the interpreter.
//
// docs/architecture.md describes the packages below this one.
package compiler

import (
	"sync"
	"sync/atomic"

	"github.com/starling-pso/starling/internal/compiler/amd64"
	"github.com/starling-pso/starling/internal/compiler/interpret"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/library"
	"github.com/starling-pso/starling/internal/compiler/machine"
	"github.com/starling-pso/starling/internal/compiler/native"
	"github.com/starling-pso/starling/internal/isa"
)

// GroupLanes is the most lanes that run at a time. Fewer are slower for each.
const GroupLanes = mostTiles * ir.Lanes

const mostTiles = 4

// largeFrame is how many words for each lane are too many for more than one tile.
const largeFrame = 1 << 15

// A Kernel is a program with its machine code, each version of which is made when it is
// first needed. Goroutines may share it.
type Kernel struct {
	*ir.Program
	supplied    []int // the numbers of those arrays
	interpreted func() *interpret.Code
	inlined     func() *ir.Program
	frameWords  int // for each lane

	mutex    sync.Mutex
	versions isa.Each[[mostTiles + 1]atomic.Pointer[version]]
}

// A version is the code for one instruction set and one number of tiles.
type version struct {
	machine.Layout
	code   *native.Code // nil if the system has refused it
	resume int
}

// New returns the kernel of a program, which must not change afterwards.
func New(p *ir.Program) *Kernel {
	k := &Kernel{
		Program:     p,
		interpreted: sync.OnceValue(func() *interpret.Code { return interpret.Prepare(p) }),
		inlined:     sync.OnceValue(func() *ir.Program { return library.Inline(p) }),
		frameWords:  p.LocalWords(),
	}
	for i, a := range p.Arrays {
		if a.Kind.Supplied() {
			k.supplied = append(k.supplied, i)
		}
	}
	return k
}

// tilesFor returns how many tiles a group has, or 0 to interpret. Four vectors hide the
// latency of a recurrence, but multiply the code and the frame, which must fit the caches.
func (k *Kernel) tilesFor(set isa.Set) int {
	const longCode, widestStride = 1 << 14, 1 << 22
	tiles := mostTiles
	switch {
	case set != isa.AVX2 && set != isa.AVX512:
		return 0
	case len(k.inlined().Code) > longCode || k.frameWords > largeFrame:
		tiles = 1
	case set == isa.AVX2:
		tiles = 2
	}
	for _, a := range k.Arrays {
		if a.Stride > widestStride { // the next tile is beyond the reach of an offset
			return 1
		}
	}
	return tiles
}

func (k *Kernel) interpretedLanes() int {
	if k.frameWords > largeFrame {
		return ir.Lanes
	}
	return interpret.Width
}

func (k *Kernel) version(set isa.Set, tiles int) *version {
	slot := &k.versions[set][tiles]
	if v := slot.Load(); v != nil {
		return v
	}
	k.mutex.Lock()
	defer k.mutex.Unlock()
	if slot.Load() == nil {
		assembler := amd64.NewAssembler(set == isa.AVX512)
		v := &version{Layout: machine.Compile(k.inlined(), tiles, assembler, library.Define)}
		var code []byte
		code, v.resume, _ = assembler.Finish()
		v.code, _ = native.Load(code) // Refusal tells why
		slot.Store(v)
	}
	return slot.Load()
}

// Refusal returns why this system runs no generated code, or nil if it does.
var Refusal = sync.OnceValue(func() error {
	_, err := native.Load([]byte{0})
	return err
})
