package amd64

import "github.com/starling-pso/starling/internal/compiler/machine"

// An operand is what the r/m field of an instruction names.
type operand struct {
	kind        operandKind
	base, index int // base is the number of a register; index is scaled by 8
	offset      int32
	word        uint64
}

type operandKind uint8

const (
	isRegister operandKind = iota
	atBase
	atIndex
	inPool
)

func register(number int) operand { return operand{base: number} }

func inFrame(offset int32) operand { return operand{kind: atBase, base: frameRegister, offset: offset} }

func operandOf(p machine.Place) operand {
	switch p.Kind {
	case machine.InFrame:
		return inFrame(p.At)
	case machine.IsConstant:
		return operand{kind: inPool, word: p.Word}
	case machine.IsFrame:
		return register(frameRegister)
	}
	return register(int(p.At))
}

// modRM encodes a register with an operand, which some more bytes will follow. A short offset
// counts in steps of some bytes.
func (a *Assembler) modRM(reg int, rm operand, step int32, trailing int) {
	const needsSIB, fromRIP, shortOffset, longOffset, direct, timesEight = 4, 5, 0x40, 0x80, 0xc0, 0xc0
	fields, base := byte(reg&7<<3), byte(rm.base&7)
	switch rm.kind {
	case isRegister:
		a.bytes(direct | fields | base)
		return
	case inPool:
		number, known := a.pool[rm.word]
		if !known {
			number = len(a.pool)
			a.pool[rm.word] = number
		}
		a.bytes(fields | fromRIP)
		a.patches = append(a.patches, patch{position: a.here(), trailing: trailing, constant: number})
		a.int32(0)
		return
	}

	steps := rm.offset / step
	short := steps*step == rm.offset && steps == int32(int8(steps))
	if short {
		fields |= shortOffset
	} else {
		fields |= longOffset
	}
	switch {
	case rm.kind == atIndex:
		a.bytes(fields|needsSIB, timesEight|byte(rm.index&7<<3)|base)
	case base == needsSIB:
		a.bytes(fields|needsSIB, needsSIB<<3|base) // with no index
	default:
		a.bytes(fields | base)
	}
	if short {
		a.bytes(byte(steps))
	} else {
		a.int32(rm.offset)
	}
}

func bit(number, i int) byte { return byte(number >> i & 1) }

// general encodes an instruction on 64-bit registers. An opcode above 0xff starts with 0x0f.
func (a *Assembler) general(opcode, reg int, rm operand) {
	a.bytes(0x48 | bit(reg, 3)<<2 | bit(rm.index, 3)<<1 | bit(rm.base, 3))
	if opcode > 0xff {
		a.bytes(byte(opcode >> 8))
	}
	a.bytes(byte(opcode))
	a.modRM(reg, rm, 1, 0)
}

// An encoding is a vector instruction. Under EVEX, W is always set: the lanes have 64 bits.
type encoding struct {
	prefix    byte // 1 for 66, 2 for F3
	table     byte // 1 for 0F, 2 for 0F38, 3 for 0F3A
	opcode    byte
	flags     flags
	immediate byte
}

type flags uint8

const (
	vexW         flags = 1 << iota // W is set under VEX too
	hasImmediate                   // a byte follows
	wideOnly                       // AVX2 lacks it
	narrow                         // it works on 128 bits
	readsWord                      // its operand in memory is one word, not a vector
	vectorIndex                    // its address has a vector of indices
)

// encode writes reg = first op rm. Only AVX-512 takes a mask.
func (a *Assembler) encode(e encoding, reg, first int, rm operand, mask int) {
	if !a.wide {
		a.vex(e, reg, first, rm)
		return
	}
	x, highFirst := bit(rm.index, 3), bit(first, 4)
	if rm.kind == isRegister {
		x = bit(rm.base, 4)
	}
	if e.flags&vectorIndex != 0 {
		highFirst = bit(rm.index, 4)
	}
	length, spread, step := byte(0x40), byte(0), int32(64)
	if e.flags&narrow != 0 {
		length = 0
	}
	if e.flags&readsWord != 0 {
		step = 8
	} else if rm.kind == inPool {
		spread = 0x10
	}
	a.bytes(0x62,
		(bit(reg, 3)<<7|x<<6|bit(rm.base, 3)<<5|bit(reg, 4)<<4)^0xf0|e.table,
		0x84|^byte(first)&15<<3|e.prefix,
		length|spread|(highFirst^1)<<3|byte(mask),
		e.opcode)
	a.operands(e, reg, rm, step)
}

func (a *Assembler) vex(e encoding, reg, first int, rm operand) {
	last := ^byte(first)&15<<3 | e.prefix
	if e.flags&vexW != 0 {
		last |= 0x80
	}
	if e.flags&narrow == 0 {
		last |= 4
	}
	if extensions := bit(rm.index, 3)<<6 | bit(rm.base, 3)<<5; extensions == 0 && e.table == 1 && e.flags&vexW == 0 {
		a.bytes(0xc5, (bit(reg, 3)^1)<<7|last, e.opcode)
	} else {
		a.bytes(0xc4, (bit(reg, 3)<<7|extensions)^0xe0|e.table, last, e.opcode)
	}
	a.operands(e, reg, rm, 1)
}

func (a *Assembler) operands(e encoding, reg int, rm operand, step int32) {
	if e.flags&hasImmediate == 0 {
		a.modRM(reg, rm, step, 0)
		return
	}
	a.modRM(reg, rm, step, 1)
	a.bytes(e.immediate)
}
