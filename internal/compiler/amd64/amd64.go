// Package amd64 encodes the instructions of package machine for AVX2 and AVX-512.
//
// The code is called with the frame in RBX and the fuel in R15, and returns its status in
// RAX. It overwrites every register but RSP and RBP, and takes a few words of stack.
package amd64

import (
	"encoding/binary"
	"sync"

	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/machine"
)

// The general registers with a fixed use. The first three are the encoder's own.
const (
	rax, rcx, rdx = 0, 1, 2
	frameRegister = 3
	fuelRegister  = 15

	allocatable = 0x7fc0 // RSI, RDI and R8 to R14
)

// An Assembler is a [machine.Target].
type Assembler struct {
	wide bool // AVX-512

	// The code that is seldom run goes into a second section, which follows the first.
	sections [2][]byte
	section  int
	labels   map[int32]position
	pool     map[uint64]int // the number of each constant
	patches  []patch
	jumped   position // the end of the last Jump, unless a label or an Aside has come since
}

type position struct{ section, offset int }

// A patch is a distance that is not known until the end. It counts from the end of its instruction.
type patch struct {
	position
	trailing int   // bytes of the instruction after it
	label    int32 // or 0 for a constant
	constant int
}

const pauseLabel, resumeLabel = -1, -2

// NewAssembler starts some code, for AVX-512 if it is wide.
func NewAssembler(wide bool) *Assembler {
	return &Assembler{wide: wide, labels: map[int32]position{}, pool: map[uint64]int{}}
}

// Lanes implements [machine.Target].
func (a *Assembler) Lanes() int {
	if a.wide {
		return 8
	}
	return 4
}

// Registers implements [machine.Target].
func (a *Assembler) Registers(class machine.Class) uint32 {
	if a.wide {
		return [...]uint32{machine.Scalar: allocatable, machine.Vector: 0xffffffff, machine.Mask: 0xfe}[class]
	}
	return [...]uint32{machine.Scalar: allocatable, machine.Vector: 0xffff, machine.Mask: 0}[class]
}

// Emit implements [machine.Target].
func (a *Assembler) Emit(in *machine.Inst, dst machine.Place, src *[4]machine.Place) {
	switch {
	case in.Op >= machine.Label:
		a.control(in, src)
	case in.Op >= machine.Load:
		a.access(in, dst, src)
	case in.Op == machine.Move:
		a.move(dst, src[0])
	case in.Op >= machine.Broadcast && in.Op <= machine.Unpack:
		a.cross(in.Op, dst, src[0])
	case dst.Class == machine.Scalar:
		a.scalar(in.Op, int(dst.At), src)
	default:
		a.vector(in, dst, src)
	}
}

func (a *Assembler) control(in *machine.Inst, src *[4]machine.Place) {
	const call, jump, ret, notSign = 0xe8, 0xe9, 0xc3, 9
	switch in.Op {
	case machine.Label, machine.LoopHead:
		a.bind(in.Label)
	case machine.Aside:
		a.jumped, a.section = position{}, 1
	case machine.Jump:
		a.toLabel(in.Label, jump)
		a.jumped, a.section = a.here(), 0
	case machine.Branch:
		a.compare(src[0], src[1])
		a.toLabel(in.Label, 0x0f, 0x80|conditionCodes[in.Condition]^byte(ir.Truth(in.Negated)))
	case machine.Repeat:
		if in.Imm > 0 {
			a.withImmediate(ir.Sub, register(fuelRegister), int32(in.Imm))
			a.toLabel(in.Label, 0x0f, 0x80|notSign)
			a.toLabel(pauseLabel, call)
		}
		a.toLabel(in.Label, jump)
	case machine.Call:
		a.toLabel(in.Label, call)
	case machine.Return:
		a.bytes(ret)
	case machine.Exit:
		a.exit(machine.Status(in.Imm))
	}
}

func (a *Assembler) exit(status machine.Status) {
	a.loadConstant(rax, uint64(status))
	a.bytes(0xc5, 0xf8, 0x77, 0xc3) // VZEROUPPER; RET
}

// pause saves every register and where it was called from, and returns to Go. resume undoes that.
func (a *Assembler) pause() {
	const returnAt = machine.SavedAt + 39*machine.LineBytes
	eachRegister := func(visit func(register, saved machine.Place)) {
		starts := [...]int32{machine.Vector: 0, machine.Scalar: 32 * 64, machine.Mask: 34 * 64}
		for class, start := range starts {
			class, size := machine.Class(class), int32(8)
			if class == machine.Vector {
				size = 64
			}
			for r := range int32(32) {
				if a.Registers(class)&(1<<r) != 0 {
					visit(machine.Place{Kind: machine.InRegister, Class: class, At: r},
						machine.Place{Kind: machine.InFrame, Class: class, At: machine.SavedAt + start + r*size})
				}
			}
		}
	}
	a.bind(pauseLabel)
	a.general(0x8f, 0, inFrame(returnAt)) // POP
	eachRegister(func(register, saved machine.Place) { a.move(saved, register) })
	a.exit(machine.Paused)

	a.bind(resumeLabel)
	eachRegister(a.move)
	a.general(0xff, 4, inFrame(returnAt)) // JMP
}

// pauses has that code for each width. It is longer than a short formula's, and always the same.
var pauses = [...]func() *Assembler{assembledPause(false), assembledPause(true)}

func assembledPause(wide bool) func() *Assembler {
	return sync.OnceValue(func() *Assembler {
		a := NewAssembler(wide)
		a.pause()
		return a
	})
}

// Finish returns the code, which starts at 0, with the offsets at which a paused run resumes
// and at which the constants begin.
func (a *Assembler) Finish() (code []byte, resume, constants int) {
	a.section = 1
	shared := pauses[ir.Truth(a.wide)]()
	for _, label := range []int32{pauseLabel, resumeLabel} {
		a.labels[label] = position{1, len(a.sections[1]) + shared.labels[label].offset}
	}
	a.bytes(shared.sections[0]...)
	offsetOf := func(p position) int { return p.section*len(a.sections[0]) + p.offset }
	constants = len(a.sections[0]) + len(a.sections[1])

	// AVX-512 can spread one word over a vector as it reads it.
	words := 4
	if a.wide {
		words = 1
	}
	pool := (constants + machine.LineBytes - 1) &^ (machine.LineBytes - 1)
	code = make([]byte, pool+8*words*len(a.pool))
	copy(code[copy(code, a.sections[0]):], a.sections[1])
	for word, number := range a.pool {
		for i := range words {
			binary.LittleEndian.PutUint64(code[pool+8*(number*words+i):], word)
		}
	}
	for _, p := range a.patches {
		at, to := offsetOf(p.position), pool+8*words*p.constant
		if p.label != 0 {
			to = offsetOf(a.labels[p.label])
		}
		binary.LittleEndian.PutUint32(code[at:], uint32(to-(at+4+p.trailing)))
	}
	return code, offsetOf(a.labels[resumeLabel]), constants
}

func (a *Assembler) here() position { return position{a.section, len(a.sections[a.section])} }

// bind drops a jump to the very next instruction.
func (a *Assembler) bind(label int32) {
	const jumpBytes = 5
	if last := len(a.patches) - 1; a.jumped == a.here() && last >= 0 && a.patches[last].label == label {
		a.sections[a.section], a.patches = a.sections[a.section][:a.jumped.offset-jumpBytes], a.patches[:last]
	}
	a.labels[label], a.jumped = a.here(), position{}
}

func (a *Assembler) toLabel(label int32, opcode ...byte) {
	a.bytes(opcode...)
	a.patches = append(a.patches, patch{position: a.here(), label: label})
	a.int32(0)
}

func (a *Assembler) bytes(b ...byte) { a.sections[a.section] = append(a.sections[a.section], b...) }

func (a *Assembler) int32(n int32) {
	a.sections[a.section] = binary.LittleEndian.AppendUint32(a.sections[a.section], uint32(n))
}
