package amd64

import (
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/machine"
)

var floatEncodings = [machine.OpCount]encoding{
	ir.Add:     {1, 1, 0x58, 0, 0}, // VADDPD
	ir.Sub:     {1, 1, 0x5c, 0, 0}, // VSUBPD
	ir.Mul:     {1, 1, 0x59, 0, 0}, // VMULPD
	ir.Div:     {1, 1, 0x5e, 0, 0}, // VDIVPD
	ir.Sqrt:    {1, 1, 0x51, 0, 0}, // VSQRTPD
	ir.Lesser:  {1, 1, 0x5d, 0, 0}, // VMINPD
	ir.Greater: {1, 1, 0x5f, 0, 0}, // VMAXPD

	ir.Equal:       {1, 1, 0xc2, hasImmediate, 0x00}, // VCMPPD
	ir.NotEqual:    {1, 1, 0xc2, hasImmediate, 0x04},
	ir.Less:        {1, 1, 0xc2, hasImmediate, 0x11},
	ir.LessOrEqual: {1, 1, 0xc2, hasImmediate, 0x12},

	ir.RoundEven: {1, 3, 0x09, hasImmediate, 8}, // VROUNDPD, VRNDSCALEPD
	ir.Floor:     {1, 3, 0x09, hasImmediate, 9},
	ir.Ceil:      {1, 3, 0x09, hasImmediate, 10},
	ir.Trunc:     {1, 3, 0x09, hasImmediate, 11},

	ir.FMA:             {1, 2, 0x98, vexW, 0},     // VFMADD132PD
	machine.NegatedFMA: {1, 2, 0x9c, vexW, 0},     // VFNMADD132PD
	ir.ToInt:           {1, 1, 0x7a, wideOnly, 0}, // VCVTTPD2QQ
}

var intEncodings = [machine.OpCount]encoding{
	ir.Add:            {1, 1, 0xd4, 0, 0},                       // VPADDQ
	ir.Sub:            {1, 1, 0xfb, 0, 0},                       // VPSUBQ
	ir.Mul:            {1, 2, 0x40, wideOnly, 0},                // VPMULLQ
	machine.MulHalves: {1, 1, 0xf4, 0, 0},                       // VPMULUDQ
	ir.And:            {1, 1, 0xdb, 0, 0},                       // VPAND
	ir.Or:             {1, 1, 0xeb, 0, 0},                       // VPOR
	ir.Xor:            {1, 1, 0xef, 0, 0},                       // VPXOR
	ir.ShiftLeft:      {1, 2, 0x47, vexW, 0},                    // VPSLLVQ
	ir.ShiftRight:     {1, 2, 0x45, vexW, 0},                    // VPSRLVQ
	ir.ShiftSigned:    {1, 2, 0x46, wideOnly, 0},                // VPSRAVQ
	ir.Equal:          {1, 2, 0x29, 0, 0},                       // VPCMPEQQ
	machine.Above:     {1, 2, 0x37, 0, 0},                       // VPCMPGTQ
	ir.Below:          {1, 3, 0x1e, wideOnly | hasImmediate, 1}, // VPCMPUQ
	ir.ToFloat:        {2, 1, 0xe6, wideOnly, 0},                // VCVTQQ2PD

	ir.Not:          {1, 1, 0x44, wideOnly | narrow, 0},                  // KNOTB
	machine.Unpack:  {1, 1, 0x92, wideOnly | narrow, 0},                  // KMOVB
	machine.Gather:  {1, 2, 0x93, vexW | readsWord | vectorIndex, 0},     // VGATHERQPD
	machine.Scatter: {1, 2, 0xa3, wideOnly | readsWord | vectorIndex, 0}, // VSCATTERQPD
}

var maskEncodings = map[machine.Op]encoding{
	ir.And: {1, 1, 0x41, 0, 0}, // KANDB
	ir.Or:  {1, 1, 0x45, 0, 0}, // KORB
	ir.Xor: {1, 1, 0x47, 0, 0}, // KXORB
	ir.Not: intEncodings[ir.Not],
}

var (
	loadVector    = encoding{1, 1, 0x10, 0, 0}             // VMOVUPD
	storeVector   = encoding{1, 1, 0x11, 0, 0}             // VMOVUPD
	spreadWord    = encoding{1, 2, 0x19, readsWord, 0}     // VBROADCASTSD
	spreadGeneral = encoding{1, 2, 0x7c, 0, 0}             // VPBROADCASTQ
	toVector      = encoding{1, 1, 0x6e, vexW | narrow, 0} // VMOVQ
	fromVector    = encoding{1, 1, 0x7e, vexW | narrow, 0} // VMOVQ
	signBits      = encoding{1, 1, 0x50, 0, 0}             // VMOVMSKPD
	blendByMask   = encoding{1, 2, 0x65, 0, 0}             // VBLENDMPD
	blendByVector = encoding{1, 3, 0x4b, hasImmediate, 0}  // VBLENDVPD
	loadMask      = encoding{1, 1, 0x90, narrow, 0}        // KMOVB
	storeMask     = encoding{1, 1, 0x91, narrow, 0}        // KMOVB
	fromMask      = encoding{1, 1, 0x93, narrow, 0}        // KMOVB
)

func encodingOf(op machine.Op, t ir.Type) encoding {
	if t == ir.Float64 {
		return floatEncodings[op]
	}
	return intEncodings[op]
}

// Has implements [machine.Target].
func (a *Assembler) Has(op machine.Op, t ir.Type) bool {
	e := encodingOf(op, t)
	return op == ir.Select || e.opcode != 0 && (a.wide || e.flags&wideOnly == 0)
}

// InMemory implements [machine.Target].
func (a *Assembler) InMemory(in *machine.Inst) uint8 {
	switch op := in.Op; {
	case op == ir.FMA || op == machine.NegatedFMA:
		return 0b111
	case op > machine.Move && op != machine.Above && op != machine.MulHalves:
		return 0
	case op.Commutes():
		return 0b11
	case in.Src[1] == 0:
		return 0b01
	}
	return 0b10
}

func (a *Assembler) vector(in *machine.Inst, dst machine.Place, src *[4]machine.Place) {
	e, to, x, y := encodingOf(in.Op, in.Type), int(dst.At), src[0], src[1]
	switch {
	case in.Op == ir.Select && a.wide:
		a.encode(blendByMask, to, int(src[2].At), operandOf(y), int(x.At))
	case in.Op == ir.Select:
		e = blendByVector
		e.immediate = byte(x.At << 4)
		a.vex(e, to, int(src[2].At), operandOf(y))
	case x.Class == machine.Mask && in.Op == ir.Not:
		a.vex(e, to, 0, operandOf(x))
	case x.Class == machine.Mask:
		a.vex(maskEncodings[in.Op], to, int(x.At), operandOf(y))
	case src[2].Kind != machine.Nowhere:
		a.multiplyAdd(e, dst, x, y, src[2])
	case y.Kind == machine.Nowhere:
		a.encode(e, to, 0, operandOf(x), 0)
	case x.Kind != machine.InRegister:
		a.encode(e, to, int(y.At), operandOf(x), 0)
	default:
		a.encode(e, to, int(x.At), operandOf(y), 0)
	}
}

// multiplyAdd chooses among the three forms, each of which overwrites another source.
func (a *Assembler) multiplyAdd(e encoding, dst, x, y, z machine.Place) {
	const form213, form231 = 0x10, 0x20
	if y == dst || x.Kind != machine.InRegister {
		x, y = y, x
	}
	if x != dst && z != dst {
		if y.Kind != machine.InRegister {
			a.move(dst, y)
			x, y = dst, x
		} else {
			a.move(dst, z)
			z = dst
		}
	}
	switch {
	case z == dst:
		e.opcode += form231
		a.encode(e, int(dst.At), int(x.At), operandOf(y), 0)
	case y.Kind == machine.InRegister:
		e.opcode += form213
		a.encode(e, int(dst.At), int(y.At), operandOf(z), 0)
	default:
		a.encode(e, int(dst.At), int(z.At), operandOf(y), 0)
	}
}

// move copies between two registers, or between a register and its home.
func (a *Assembler) move(to, from machine.Place) {
	stores := to.Kind != machine.InRegister
	switch {
	case to.Class == machine.Scalar && stores:
		a.general(0x89, int(from.At), operandOf(to))
	case to.Class == machine.Scalar:
		a.moveScalar(int(to.At), from)
	case to.Class == machine.Mask && stores:
		a.vex(storeMask, int(from.At), 0, operandOf(to))
	case to.Class == machine.Mask:
		a.vex(loadMask, int(to.At), 0, operandOf(from))
	case stores:
		a.encode(storeVector, int(from.At), 0, operandOf(to), 0)
	case from.Kind == machine.IsConstant:
		a.encode(spreadWord, int(to.At), 0, operandOf(from), 0)
	default:
		a.encode(loadVector, int(to.At), 0, operandOf(from), 0)
	}
}

// cross moves between classes of register.
func (a *Assembler) cross(op machine.Op, dst, from machine.Place) {
	to := int(dst.At)
	switch {
	case op == machine.Extract:
		a.encode(fromVector, int(from.At), 0, register(to), 0)
	case op == machine.Pack && a.wide:
		a.vex(fromMask, to, 0, operandOf(from))
	case op == machine.Pack:
		a.vex(signBits, to, 0, operandOf(from))
	case op == machine.Unpack:
		a.vex(intEncodings[op], to, 0, register(a.inRegister(from, rax)))
	case operandOf(from).kind != isRegister:
		a.encode(spreadWord, to, 0, operandOf(from), 0)
	case a.wide:
		a.encode(spreadGeneral, to, 0, operandOf(from), 0)
	default:
		a.vex(toVector, to, 0, operandOf(from))
		a.vex(spreadWord, to, 0, register(to))
	}
}

func (a *Assembler) access(in *machine.Inst, dst machine.Place, src *[4]machine.Place) {
	at := operand{kind: atBase, base: a.inRegister(src[0], rax), offset: int32(in.Imm)}
	if src[1].Kind != machine.Nowhere {
		at.kind, at.index = atIndex, a.inRegister(src[1], rcx)
	}
	switch to, value, mask := int(dst.At), src[2], int(src[3].At); {
	case in.Op == machine.Gather:
		a.encode(intEncodings[ir.Xor], to, to, register(to), 0) // or it would wait for the old value
		if a.wide {
			a.encode(intEncodings[in.Op], to, 0, at, mask)
		} else {
			a.vex(intEncodings[in.Op], to, mask, at)
		}
	case in.Op == machine.Scatter:
		a.encode(intEncodings[in.Op], int(value.At), 0, at, mask)
	case in.Op == machine.LoadBroadcast:
		a.encode(spreadWord, to, 0, at, 0)
	case in.Op == machine.Load && dst.Class == machine.Scalar:
		a.general(0x8b, to, at)
	case in.Op == machine.Load:
		a.encode(loadVector, to, 0, at, 0)
	case value.Class == machine.Scalar:
		a.general(0x89, a.inRegister(value, rdx), at)
	default:
		a.encode(storeVector, int(value.At), 0, at, 0)
	}
}
