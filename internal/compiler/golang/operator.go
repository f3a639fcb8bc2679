package golang

import (
	"go/token"
	"math/bits"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

var operators = map[token.Token]ir.Op{
	token.ADD: ir.Add, token.SUB: ir.Sub, token.MUL: ir.Mul, token.QUO: ir.Div, token.REM: ir.Rem,
	token.AND: ir.And, token.OR: ir.Or, token.XOR: ir.Xor,
}

func (t *translator) unary(op token.Token, x value) value {
	switch {
	case op == token.ADD:
		return x
	case op == token.NOT:
		return boolValue(t.Do(ir.Not, x.word))
	case op == token.XOR:
		return t.wrapped(x.shape, t.Do(ir.Xor, x.word, t.Int(-1)))
	case x.shape.kind == isComplex:
		return complexValue(t.Do(ir.Neg, x.parts[0].word), t.Do(ir.Neg, x.parts[1].word))
	case x.shape.scalar == ir.Float64:
		return floatValue(t.Do(ir.Neg, x.word))
	}
	return t.wrapped(x.shape, t.Do(ir.Sub, t.Int(0), x.word))
}

func (t *translator) binary(op token.Token, x, y value) value {
	switch {
	case op == token.EQL:
		return boolValue(t.equal(x, y))
	case op == token.NEQ:
		return boolValue(t.Do(ir.Not, t.equal(x, y)))
	case x.shape == stringShape:
		t.fail(aboutStrings)
	case op == token.LSS || op == token.LEQ:
		return boolValue(t.less(x, y, op == token.LEQ))
	case op == token.GTR || op == token.GEQ:
		return boolValue(t.less(y, x, op == token.GEQ))
	case x.shape.kind == isComplex:
		return t.complexArithmetic(op, x, y)
	case x.shape.scalar == ir.Float64:
		return floatValue(t.Do(operators[op], x.word, y.word))
	case op == token.SHL || op == token.SHR:
		return t.shift(op, x, y)
	case op == token.AND_NOT:
		return t.binary(token.AND, x, t.unary(token.XOR, y))
	case op == token.QUO || op == token.REM:
		t.require(t.Do(ir.NotEqual, y.word, t.Int(0)), "integer divide by zero")
		if x.shape.isUint64() {
			return t.divideUint64(op, x, y)
		}
	}
	return t.wrapped(x.shape, t.Do(operators[op], x.word, y.word))
}

// wrapped brings an Int into the range of an integer type.
func (t *translator) wrapped(s *shape, word ir.Value) value {
	if spare := t.Int(64 - s.bits); s.signed {
		word = t.Do(ir.ShiftSigned, t.Do(ir.ShiftLeft, word, spare), spare)
	} else {
		word = t.Do(ir.And, word, t.Const(ir.Int, 1<<s.bits-1))
	}
	return value{shape: s, word: word}
}

func (t *translator) less(x, y value, orEqual bool) ir.Value {
	switch {
	case x.shape.isUint64() && orEqual:
		return t.Do(ir.Not, t.Do(ir.Below, y.word, x.word))
	case x.shape.isUint64():
		return t.Do(ir.Below, x.word, y.word)
	case orEqual:
		return t.Do(ir.LessOrEqual, x.word, y.word)
	}
	return t.Do(ir.Less, x.word, y.word)
}

func (t *translator) equal(x, y value) ir.Value {
	if x.shape == nilShape {
		x, y = y, x
	}
	all := t.Bool(true)
	switch s := x.shape; {
	case y.shape == nilShape:
		return t.Do(ir.Equal, x.parts[0].word, t.Int(null))
	case s.kind == isScalar:
		return t.Do(ir.Equal, x.word, y.word)
	case s.kind == isPointer:
		x.region.absorb(y.region) // so that their indices can be compared
	case s.kind == isArray:
		return t.Count(t.Int(0), t.Int(s.length), []ir.Value{all}, func(i ir.Value, all []ir.Value) []ir.Value {
			same := t.equal(t.load(t.step(place{x.region, x.word}, i)), t.load(t.step(place{y.region, y.word}, i)))
			return []ir.Value{t.Do(ir.And, all[0], same)}
		})[0]
	}
	for k := range x.parts {
		all = t.Do(ir.And, all, t.equal(x.parts[k], y.parts[k]))
	}
	return all
}

func (t *translator) shift(op token.Token, x, count value) value {
	if count.shape.signed {
		t.require(t.Do(ir.LessOrEqual, t.Int(0), count.word), "negative shift amount %d", count.word)
	}
	inRange := t.Do(ir.Below, count.word, t.Int(64))
	by := t.Do(ir.Select, inRange, count.word, t.Int(63))
	switch {
	case op == token.SHL:
		return t.wrapped(x.shape, t.Do(ir.Select, inRange, t.Do(ir.ShiftLeft, x.word, by), t.Int(0)))
	case x.shape.signed:
		return value{shape: x.shape, word: t.Do(ir.ShiftSigned, x.word, by)}
	}
	return value{shape: x.shape, word: t.Do(ir.Select, inRange, t.Do(ir.ShiftRight, x.word, by), t.Int(0))}
}

func (t *translator) divideUint64(op token.Token, x, y value) value {
	var quotient value
	if c, known := t.Constant(y.word); known && bits.OnesCount64(c) == 1 {
		quotient = t.shift(token.SHR, x, intValue(t.Int(bits.TrailingZeros64(c))))
	} else {
		quotient = t.support("DivideUint64", x, y)
	}
	if op == token.QUO {
		return quotient
	}
	return t.binary(token.SUB, x, t.binary(token.MUL, quotient, y))
}

func (t *translator) complexArithmetic(op token.Token, x, y value) value {
	a, b, c, d := x.parts[0].word, x.parts[1].word, y.parts[0].word, y.parts[1].word
	switch op {
	case token.QUO:
		return t.support("DivideComplex", x, y)
	case token.MUL:
		return complexValue(t.Do(ir.Sub, t.Do(ir.Mul, a, c), t.Do(ir.Mul, b, d)), t.Do(ir.Add, t.Do(ir.Mul, a, d), t.Do(ir.Mul, b, c)))
	}
	return complexValue(t.Do(operators[op], a, c), t.Do(operators[op], b, d))
}
