package amd64

import (
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/machine"
)

var (
	// The digit that stands for an operation in the opcodes 81 and C1, and in eights from 03.
	arithmeticDigits = map[machine.Op]int{ir.Add: 0, ir.Or: 1, ir.And: 4, ir.Sub: 5, ir.Xor: 6, ir.Equal: 7}
	shiftDigits      = map[machine.Op]int{ir.ShiftLeft: 4, ir.ShiftRight: 5, ir.ShiftSigned: 7}

	conditionCodes = map[machine.Op]byte{ir.Below: 2, ir.Equal: 4, ir.Less: 12}
)

// scalar takes its sources from any places.
func (a *Assembler) scalar(op machine.Op, to int, src *[4]machine.Place) {
	x, y := src[0], src[1]
	switch {
	case op.Compares():
		a.compare(x, y)
		a.bytes(0x0f, 0x90|conditionCodes[op], 0xc0) // SETcc AL
		a.general(0x0fb6, to, register(rax))         // MOVZX
	case op == ir.Select:
		a.moveScalar(rdx, src[2])
		a.compare(x, machine.Place{Kind: machine.IsConstant})
		a.general(0x0f45, rdx, operandOf(y)) // CMOVNE
		a.general(0x8b, to, register(rdx))
	case op == ir.Div || op == ir.Rem:
		a.divide(op, to, x, y)
	case op >= ir.ShiftLeft && op <= ir.ShiftSigned && y.Kind == machine.IsConstant:
		a.moveScalar(to, x)
		a.general(0xc1, shiftDigits[op], register(to))
		a.bytes(byte(y.Word & 63))
	case op >= ir.ShiftLeft && op <= ir.ShiftSigned:
		a.moveScalar(rcx, y)
		a.moveScalar(to, x)
		a.general(0xd3, shiftDigits[op], register(to))
	case operandOf(y) == register(to) && op.Commutes():
		a.arithmetic(op, to, x)
	case operandOf(y) == register(to):
		a.moveScalar(rax, y)
		a.moveScalar(to, x)
		a.arithmetic(op, to, machine.Place{Kind: machine.InRegister, At: rax})
	default:
		a.moveScalar(to, x)
		a.arithmetic(op, to, y)
	}
}

func (a *Assembler) arithmetic(op machine.Op, to int, y machine.Place) {
	switch small := int32(y.Word); {
	case op == ir.Mul:
		a.general(0x0faf, to, operandOf(y))
	case y.Kind == machine.IsConstant && uint64(small) == y.Word:
		a.withImmediate(op, register(to), small)
	default:
		a.general(arithmeticDigits[op]<<3|3, to, operandOf(y))
	}
}

func (a *Assembler) withImmediate(op machine.Op, rm operand, n int32) {
	if n == int32(int8(n)) {
		a.general(0x83, arithmeticDigits[op], rm)
		a.bytes(byte(n))
	} else {
		a.general(0x81, arithmeticDigits[op], rm)
		a.int32(n)
	}
}

func (a *Assembler) compare(x, y machine.Place) { a.arithmetic(ir.Equal, a.inRegister(x, rax), y) }

// divide multiplies instead by a divisor of 0 or -1, for which IDIV may trap.
func (a *Assembler) divide(op machine.Op, to int, x, y machine.Place) {
	a.moveScalar(rax, x)
	a.moveScalar(rcx, y)
	a.bytes(
		0x48, 0x8d, 0x51, 0x01, // LEA 1(RCX), RDX
		0x48, 0x83, 0xfa, 0x01, // CMP RDX, 1
		0x77, 0x08, // JA divide
		0x48, 0x0f, 0xaf, 0xc1, // IMUL RCX, RAX
		0x31, 0xd2, // XOR EDX, EDX
		0xeb, 0x05, // JMP done
		0x48, 0x99, // divide: CQO
		0x48, 0xf7, 0xf9, // IDIV RCX
	)
	if op == ir.Div {
		a.general(0x8b, to, register(rax))
	} else {
		a.general(0x8b, to, register(rdx))
	}
}

// inRegister returns the register that holds an operand, which is a spare one if need be.
func (a *Assembler) inRegister(p machine.Place, spare int) int {
	if rm := operandOf(p); rm.kind == isRegister {
		return rm.base
	}
	a.moveScalar(spare, p)
	return spare
}

// moveScalar leaves the flags as they are.
func (a *Assembler) moveScalar(to int, from machine.Place) {
	if from.Kind == machine.IsConstant {
		a.loadConstant(to, from.Word)
	} else if rm := operandOf(from); rm != register(to) {
		a.general(0x8b, to, rm)
	}
}

func (a *Assembler) loadConstant(to int, word uint64) {
	if small := int32(word); uint64(small) == word {
		a.general(0xc7, 0, register(to))
		a.int32(small)
	} else {
		a.general(0x8b, to, operand{kind: inPool, word: word})
	}
}
