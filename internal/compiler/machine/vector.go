package machine

import (
	"math"
	"unsafe"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

const signBit = 1 << 63

// vector applies an operation to vectors or masks of a type, by other instructions if the
// target has none for it.
func (f *function) vector(op Op, t ir.Type, sources ...Reg) Reg {
	x := sources[0]
	switch {
	case op == ir.Xor && f.regs[x].role == fixed && f.regs[sources[1]].role == fixed:
		return f.words(f.regs[x].word ^ f.regs[sources[1]].word)
	case op == ir.Bits || op == ir.FromBits:
		return x
	case op == ir.Neg:
		return f.ints(ir.Xor, x, f.words(signBit))
	case op == ir.Abs:
		return f.ints(ir.And, x, f.words(signBit-1))
	case op == ir.Less && t == ir.Int:
		return f.ints(Above, sources[1], x)
	case !f.target.Has(op, t):
		return f.emulate(op, x, sources[len(sources)-1])
	case op.Compares() || op == Above || t == ir.Bool:
		return f.define(Mask, instruction(op, t, sources))
	}
	return f.define(Vector, instruction(op, t, sources))
}

func (f *function) ints(op Op, sources ...Reg) Reg   { return f.vector(op, ir.Int, sources...) }
func (f *function) floats(op Op, sources ...Reg) Reg { return f.vector(op, ir.Float64, sources...) }
func (f *function) words(word uint64) Reg            { return f.constant(Vector, word) }
func (f *function) float(x float64) Reg              { return f.words(ir.Word(x)) }

func (f *function) upper(r Reg) Reg { return f.ints(ir.ShiftRight, r, f.words(32)) }

func (f *function) emulate(op Op, x, y Reg) Reg {
	raised := func(r Reg) Reg { return f.ints(ir.ShiftLeft, r, f.words(32)) }
	switch op {
	case ir.Not:
		return f.ints(ir.Xor, x, f.words(math.MaxUint64))
	case ir.Below:
		return f.ints(ir.Less, f.ints(ir.Xor, x, f.words(signBit)), f.ints(ir.Xor, y, f.words(signBit)))
	case ir.Mul:
		crossed := f.ints(ir.Add, f.ints(MulHalves, f.upper(x), y), f.ints(MulHalves, x, f.upper(y)))
		return f.ints(ir.Add, f.ints(MulHalves, x, y), raised(crossed))
	case ir.ShiftSigned:
		signs := f.ints(Above, f.words(0), x) // a mask, which such a target keeps in a vector
		if y == f.words(63) {
			return signs
		}
		return f.ints(ir.Xor, f.ints(ir.ShiftRight, f.ints(ir.Xor, x, signs), y), signs)
	case ir.ToFloat: // each half becomes the low bits of a float, whose leading 1 is then taken off
		high := f.ints(ir.Xor, f.upper(x), f.float(0x1p84+0x1p63))
		low := f.ints(ir.Or, f.ints(ir.And, x, f.words(math.MaxUint32)), f.float(0x1p52))
		return f.floats(ir.Add, f.floats(ir.Sub, high, f.float(0x1p84+0x1p63+0x1p52)), low)
	case ir.ToInt: // adding shift leaves a whole number in the low bits
		shift, whole := f.float(0x1.8p52), f.floats(ir.Trunc, x)
		high := f.floats(ir.Floor, f.floats(ir.Mul, whole, f.float(0x1p-32)))
		low := f.floats(ir.Add, f.floats(NegatedFMA, high, f.float(0x1p32), whole), shift)
		sum := f.ints(ir.Add, raised(f.floats(ir.Add, high, shift)), f.ints(ir.Sub, low, shift))
		return f.ints(ir.Select, f.floats(ir.Less, f.floats(ir.Abs, x), f.float(0x1p63)), sum, f.words(signBit))
	}
	panic("machine: a target must have " + op.String())
}

// laneByLane visits the lanes of two vectors as Scalars. own is where that lane of x was put.
func (f *function) laneByLane(x, y Reg, visit func(x, y Reg, own address)) {
	f.store(inFrame(f.scratch), x)
	f.store(inFrame(f.scratch+LineBytes), y)
	for lane := range f.target.Lanes() {
		at := f.scratch + 8*lane
		visit(f.load(Scalar, Load, inFrame(at)), f.load(Scalar, Load, inFrame(at+LineBytes)), inFrame(at))
	}
}

// pack returns a bit for each lane of a group.
func (f *function) pack(masks []Reg) Reg {
	bits := f.scalar(Pack, masks[0])
	for i, mask := range masks[1:] {
		bits = f.scalar(ir.Or, bits, f.scalar(ir.ShiftLeft, f.scalar(Pack, mask), f.number((i+1)*f.target.Lanes())))
	}
	return bits
}

// unpack is the reverse of pack.
func (f *function) unpack(bits Reg, vectors int) (masks []Reg) {
	var spread Reg
	for i := range vectors {
		first := i * f.target.Lanes()
		if f.target.Has(Unpack, ir.Int) {
			if i > 0 {
				bits = f.scalar(ir.ShiftRight, bits, f.number(f.target.Lanes()))
			}
			masks = append(masks, f.define(Mask, Inst{Op: Unpack, Src: [4]Reg{bits}}))
			continue
		}
		if i == 0 {
			spread = f.define(Vector, Inst{Op: Broadcast, Src: [4]Reg{bits}})
		}
		own := f.load(Vector, Load, f.table(laneBits[first:]))
		masks = append(masks, f.ints(ir.Equal, f.ints(ir.And, spread, own), own))
	}
	return masks
}

var (
	laneNumbers = []uint64{0, 1, 2, 3, 4, 5, 6, 7}
	laneBits    = func() (bits []uint64) {
		for lane := range 64 {
			bits = append(bits, 1<<lane)
		}
		return bits
	}()
)

// table returns the address of some words that outlive the code. Go's collector moves
// nothing but stacks.
func (f *function) table(words []uint64) address {
	return address{base: f.constant(Scalar, uint64(uintptr(unsafe.Pointer(unsafe.SliceData(words)))))}
}
