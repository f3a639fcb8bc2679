package golang

import (
	"go/ast"
	"go/constant"
	"go/token"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

func (t *translator) expression(e ast.Expr) value { return t.read(t.locate(e)) }

// expressions evaluates a list, or one call that has several results.
func (t *translator) expressions(list []ast.Expr) (values []value) {
	defer t.callsFirst(list...)()
	for _, e := range list {
		v := t.expression(e)
		if v.shape == tupleShape {
			return v.parts
		}
		values = append(values, v)
	}
	return values
}

// compute evaluates an expression that has no memory.
func (t *translator) compute(e ast.Expr) value {
	if t.frame.info.Types[e].IsNil() {
		return value{shape: nilShape}
	}
	switch e := e.(type) {
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return t.address(t.locate(e.X))
		}
		return t.unary(e.Op, t.expression(e.X))
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			return t.shortCircuit(e)
		}
		return t.binary(e.Op, t.expression(e.X), t.rightOperand(e.Op, e.Y))
	case *ast.SliceExpr:
		return t.reslice(e)
	case *ast.CompositeLit:
		return t.literal(e, t.shapeAt(e))
	case *ast.CallExpr:
		return t.call(e)
	case *ast.TypeAssertExpr:
		t.fail("interfaces are not supported: use a concrete type or a function")
	}
	return t.functionValue(t.function(e))
}

// rightOperand takes a constant count of a shift as an integer, even if it is written 2.0.
func (t *translator) rightOperand(op token.Token, e ast.Expr) value {
	if c := t.frame.info.Types[e].Value; c != nil && (op == token.SHL || op == token.SHR) {
		return t.constant(uint64Shape, c)
	}
	return t.expression(e)
}

func (t *translator) constant(s *shape, c constant.Value) value {
	switch s.kind {
	case isComplex:
		return complexValue(t.constant(floatShape, constant.Real(c)).word, t.constant(floatShape, constant.Imag(c)).word)
	case isString:
		text := constant.StringVal(c)
		if _, seen := t.strings[text]; !seen {
			t.strings[text] = len(t.strings)
		}
		return value{shape: s, parts: []value{intValue(t.Int(t.strings[text]))}}
	}
	return value{shape: s, word: t.Const(s.scalar, wordOf(s, c))}
}

// wordOf returns a constant as a scalar of some shape.
func wordOf(s *shape, c constant.Value) uint64 {
	switch s.scalar {
	case ir.Bool:
		return ir.Truth(constant.BoolVal(c))
	case ir.Float64:
		x, _ := constant.Float64Val(constant.ToFloat(c))
		return ir.Word(x + 0) // a constant is never -0
	}
	word, _ := constant.Uint64Val(constant.BinaryOp(constant.ToInt(c), token.AND, constant.MakeUint64(1<<64-1)))
	return word
}

func (t *translator) shortCircuit(e *ast.BinaryExpr) value {
	decided := t.expression(e.X).word
	if e.Op == token.LAND {
		decided = t.Do(ir.Not, decided)
	}
	defer t.deeper()()
	block := t.Block()
	t.Break(block, decided, t.Bool(e.Op == token.LOR))
	second := t.expression(e.Y).word
	t.Break(block, t.Bool(true), second)
	t.End()
	return boolValue(t.Phi(ir.Bool))
}

func (t *translator) convert(to *shape, v value) value {
	switch from := v.shape; {
	case from == nilShape:
		return t.zero(to)
	case from.kind == isSlice && to.kind == isArray:
		s := v.span()
		t.require(t.Do(ir.LessOrEqual, t.Int(to.length), s.length), "a slice of length %d is too short for an array of %d", s.length, t.Int(to.length))
		array := t.zero(to)
		t.copyElements(place{array.region, array.word}, s.place, t.Int(to.length))
		return array
	case from.kind == isSlice && to.kind == isPointer:
		t.fail("a slice cannot become a pointer to an array: use the slice, or convert it to the array, which copies it")
	case from.kind != to.kind:
		t.fail(aboutStrings)
	case from.kind != isScalar || from.scalar == to.scalar && to.scalar != ir.Int:
		return v
	case to.scalar == ir.Float64 && from.isUint64():
		return t.support("Uint64ToFloat", v)
	case to.scalar == ir.Float64:
		return floatValue(t.Do(ir.ToFloat, v.word))
	case from.scalar == ir.Float64 && to.isUint64():
		return t.support("FloatToUint64", v)
	case from.scalar == ir.Float64:
		return t.wrapped(to, t.Do(ir.ToInt, v.word))
	}
	return t.wrapped(to, v.word)
}
