package machine

import "github.com/starling-pso/starling/internal/compiler/ir"

// A function is the instructions of a program or a subroutine, on virtual registers.
type function struct {
	*unit
	code      []Inst
	regs      []virtual
	constants map[constant]Reg
}

// A virtual describes a Reg.
type virtual struct {
	class Class
	role  role
	word  uint64 // of a constant
}

type role uint8

const (
	temporary   role = iota // written once
	fixed                   // a constant, never written
	carried                 // written before a loop, and again at its end
	accumulated             // written on each way to a label
)

type constant struct {
	class Class
	word  uint64
}

func (u *unit) newFunction() *function {
	return &function{unit: u, regs: make([]virtual, frame+1), constants: map[constant]Reg{}}
}

// newRegs returns the first of n registers in a row.
func (f *function) newRegs(n int, class Class, r role) Reg {
	if class == Mask && f.target.Registers(Mask) == 0 {
		class = Vector
	}
	for range n {
		f.regs = append(f.regs, virtual{class: class, role: r})
	}
	return Reg(len(f.regs) - n)
}

func (f *function) constant(class Class, word uint64) Reg {
	r, ok := f.constants[constant{class, word}]
	if !ok {
		r = f.newRegs(1, class, fixed)
		f.regs[r].word, f.constants[constant{class, word}] = word, r
	}
	return r
}

func (f *function) number(n int) Reg { return f.constant(Scalar, uint64(n)) }

func (f *function) emit(in Inst) { f.code = append(f.code, in) }

// define emits an instruction with a new destination.
func (f *function) define(class Class, in Inst) Reg {
	in.Dst = f.newRegs(1, class, temporary)
	f.emit(in)
	return in.Dst
}

func (f *function) scalar(op Op, sources ...Reg) Reg {
	return f.define(Scalar, instruction(op, ir.Int, sources))
}

func instruction(op Op, t ir.Type, sources []Reg) Inst {
	in := Inst{Op: op, Type: t}
	copy(in.Src[:], sources)
	return in
}

func (f *function) move(to, from Reg) { f.emit(Inst{Op: Move, Dst: to, Src: [4]Reg{from}}) }

func (f *function) jump(label int32) { f.emit(Inst{Op: Jump, Label: label}) }

// branchIfNone jumps if a Scalar is zero, or with negated, if it is not.
func (f *function) branchIfNone(bits Reg, negated bool, label int32) {
	f.emit(Inst{Op: Branch, Condition: ir.Equal, Negated: negated, Label: label, Src: [4]Reg{bits, f.number(0)}})
}

// aside emits a branch to some code that is seldom run. That must end with its only Jump.
func (f *function) aside(branch func(label int32), code func(onward int32)) {
	label, onward := f.newLabel(), f.newLabel()
	branch(label)
	f.emit(Inst{Op: Aside, Label: onward})
	f.emit(Inst{Op: Label, Label: label})
	code(onward)
	f.emit(Inst{Op: Label, Label: onward})
}

// An address is base + 8*index + offset.
type address struct {
	base, index Reg
	offset      int
}

func inFrame(offset int) address { return address{base: frame, offset: offset} }

func (f *function) load(class Class, op Op, a address) Reg {
	return f.define(class, Inst{Op: op, Src: [4]Reg{a.base, a.index}, Imm: int64(a.offset)})
}

func (f *function) store(a address, value Reg) {
	f.emit(Inst{Op: Store, Src: [4]Reg{a.base, a.index, value}, Imm: int64(a.offset)})
}
