package ir

import (
	"math"
	"math/bits"
)

// fold returns a simpler value with the same bits as a pure instruction, or else 0. It puts
// a constant argument last where it can. t is the type of the last argument.
func (b *Builder) fold(in *Instr, t Type) Value {
	var words [3]uint64
	allKnown := true
	for i, v := range in.Operands() {
		word, known := b.Constant(v)
		words[i], allKnown = word, allKnown && known
	}
	if allKnown {
		return b.Const(in.Type, Eval(in.Op, t, words[0], words[1], words[2]))
	}
	x, y := in.Args[0], in.Args[1]
	if in.Op.Commutes() && b.Code[y].Op != Const && (b.Code[x].Op == Const || x > y) {
		x, y = y, x
		in.Args[0], in.Args[1] = x, y
	}
	switch inner := b.Code[x]; {
	case in.Op == Select:
		return b.foldSelect(x, y, in.Args[2])
	case in.Op == Not && inner.Op == Not, in.Op == Neg && inner.Op == Neg,
		in.Op == Bits && inner.Op == FromBits, in.Op == FromBits && inner.Op == Bits:
		return inner.Args[0]
	case in.Op.Arity() != 2:
		return 0
	case t == Float64:
		return b.foldFloats(in.Op, x, y)
	case t == Bool:
		return b.foldBools(in.Op, x, y)
	}
	return b.foldInts(in.Op, x, y)
}

func (b *Builder) foldSelect(condition, yes, no Value) Value {
	switch c := b.Code[condition]; {
	case yes == no || b.Is(condition, 1):
		return yes
	case c.Op == Const:
		return no
	case c.Op == Not:
		return b.Do(Select, c.Args[0], no, yes)
	case b.Code[yes].Type == Bool:
		return b.Do(Or, b.Do(And, condition, yes), b.Do(And, b.Do(Not, condition), no))
	case c.Op != Less || b.Code[yes].Type != Float64:
	case c.Args[0] == yes && c.Args[1] == no:
		return b.Do(Lesser, yes, no)
	case c.Args[0] == no && c.Args[1] == yes:
		return b.Do(Greater, yes, no)
	}
	return 0
}

func (b *Builder) foldFloats(op Op, x, y Value) Value {
	word, known := b.Constant(y)
	c, inner := Float(word), b.Code[x]
	fraction, _ := math.Frexp(c)
	switch {
	case !known || math.IsNaN(c):
	case op == Mul && c == 1:
		return x
	case op == Div && math.Abs(fraction) == 0.5 && !math.IsInf(1/c, 0):
		return b.Do(Mul, x, b.Float(1/c))
	case (op == Min || op == Least) && c != 0, op == Min && word == 0:
		return b.Do(Lesser, y, x)
	case (op == Max || op == Most) && c != 0:
		return b.Do(Greater, y, x)
	case (op == Max || op == Most) && word == 0:
		return b.Do(Select, b.Do(LessOrEqual, x, y), y, x)
	case c != 0 || inner.Op != Select || !b.Is(inner.Args[1], Word(1)) || !b.Is(inner.Args[2], 0):
	case op == NotEqual: // of a condition that was made a number
		return inner.Args[0]
	case op == Equal:
		return b.Do(Not, inner.Args[0])
	}
	return 0
}

func (b *Builder) foldBools(op Op, x, y Value) Value {
	switch {
	case op == NotEqual:
		return b.Do(Xor, x, y)
	case op == Equal:
		return b.Do(Not, b.Do(Xor, x, y))
	case op == Xor && b.Is(y, 1):
		return b.Do(Not, x)
	case op == And && b.Is(y, 1), op != And && b.Is(y, 0), op != Xor && x == y:
		return x
	case b.Code[y].Op == Const:
		return y
	case op == Or && b.Code[y].Op == And && b.opposes(x, b.Code[y].Args[0]): // x || (!x && z)
		return b.Do(Or, x, b.Code[y].Args[1])
	case op == Or && b.Code[y].Op == And && b.opposes(x, b.Code[y].Args[1]):
		return b.Do(Or, x, b.Code[y].Args[0])
	}
	return 0
}

func (b *Builder) opposes(x, y Value) bool {
	return b.Code[x].Op == Not && b.Code[x].Args[0] == y || b.Code[y].Op == Not && b.Code[y].Args[0] == x
}

// foldInts leaves only Less, Equal and Below of the comparisons. It moves a constant term to
// the outside of a sum, where it can join an address.
func (b *Builder) foldInts(op Op, x, y Value) Value {
	xBase, xOffset := b.Split(x)
	yBase, yOffset := b.Split(y)
	c, known := b.Constant(y)
	switch {
	case op == LessOrEqual:
		return b.Do(Not, b.Do(Less, y, x))
	case op == NotEqual:
		return b.Do(Not, b.Do(Equal, x, y))
	case x == y && op.Compares():
		return b.Bool(op == Equal)
	case op == Sub && xBase == yBase:
		return b.Const(Int, uint64(xOffset-yOffset))
	case op == Sub && known:
		return b.Do(Add, x, b.Const(Int, -c))
	case !known && (op == Add || op == Sub) && xBase != 0 && (xOffset != 0 || yOffset != 0):
		return b.Do(Add, b.Do(op, xBase, yBase), b.Const(Int, Eval(op, Int, uint64(xOffset), uint64(yOffset), 0)))
	case !known:
		return 0
	case (op == Add || op == Mul) && xOffset != 0:
		offset := b.Const(Int, Eval(op, Int, uint64(xOffset), c, 0))
		if op == Mul {
			xBase = b.Do(Mul, xBase, y)
		}
		return b.Do(Add, xBase, offset)
	}
	return b.foldByConstant(op, x, y, c)
}

func (b *Builder) foldByConstant(op Op, x, y Value, c uint64) Value {
	shift := bits.TrailingZeros64(c)
	switch {
	case c == 0 && (op == Mul || op == And):
		return y
	case c == 0 && op == Below:
		return b.Bool(false)
	case c == 0 && (op == Add || op >= Or && op <= ShiftSigned), c == 1 && op == Div, c == math.MaxUint64 && op == And:
		return x
	case bits.OnesCount64(c) != 1 || shift == 63:
	case op == Mul:
		return b.Do(ShiftLeft, x, b.Int(shift))
	case op == Div: // a shift rounds down, so a negative number first gains c-1
		gain := b.Do(Select, b.Do(Less, x, b.Int(0)), b.Const(Int, c-1), b.Int(0))
		return b.Do(ShiftSigned, b.Do(Add, x, gain), b.Int(shift))
	case op == Rem:
		return b.Do(Sub, x, b.Do(Mul, b.Do(Div, x, y), y))
	}
	return 0
}

// Split writes an Int as a value plus a constant. The value is 0 if all of it is constant.
func (p *Program) Split(v Value) (base Value, offset int64) {
	switch in := &p.Code[v]; {
	case in.Op == Const:
		return 0, int64(in.Imm)
	case in.Op == Add && p.Code[in.Args[1]].Op == Const:
		return in.Args[0], int64(p.Code[in.Args[1]].Imm)
	}
	return v, 0
}
