package golang

import (
	"go/ast"
	"go/constant"
	"go/token"
	"slices"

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
		x, y := t.expression(e.X), t.rightOperand(e.Op, e.Y)
		defer t.visit(e.OpPos)()
		return t.binary(e.Op, x, y)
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
	float := func(c constant.Value) ir.Value {
		x, _ := constant.Float64Val(constant.ToFloat(c))
		return t.Float(x + 0) // a constant is never -0
	}
	switch {
	case s.kind == isComplex:
		return complexValue(float(constant.Real(c)), float(constant.Imag(c)))
	case s.kind == isString:
		text := constant.StringVal(c)
		if _, seen := t.strings[text]; !seen {
			t.strings[text] = len(t.strings)
		}
		return value{shape: s, parts: []value{intValue(t.Int(t.strings[text]))}}
	case s.scalar == ir.Bool:
		return boolValue(t.Bool(constant.BoolVal(c)))
	case s.scalar == ir.Float64:
		return floatValue(float(c))
	}
	word, _ := constant.Uint64Val(constant.BinaryOp(constant.ToInt(c), token.AND, constant.MakeUint64(1<<64-1)))
	return value{shape: s, word: t.Const(ir.Int, word)}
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

func (t *translator) literal(e *ast.CompositeLit, s *shape) value {
	switch s.kind {
	case isPointer: // an element whose &T is left out
		return t.address(operand{value: t.literal(e, s.elem)})
	case isStruct:
		return t.structLiteral(e, s)
	}
	indices, length := make([]int, len(e.Elts)), s.length
	for i, next := 0, 0; i < len(e.Elts); i, next = i+1, next+1 {
		if pair, ok := e.Elts[i].(*ast.KeyValueExpr); ok {
			key, _ := constant.Int64Val(constant.ToInt(t.frame.info.Types[pair.Key].Value))
			next = int(min(key, maxTableWords))
		}
		indices[i], length = next, max(length, next+1)
	}
	elements := span{t.first(t.allocate(s.elem, t.Int(length))), t.Int(length), t.Int(length)}
	if len(e.Elts) < length {
		t.clearSpan(elements)
	}
	for i, element := range e.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			element = pair.Value
		}
		t.store(t.step(elements.place, t.Int(indices[i])), t.expression(element))
	}
	if s.kind == isSlice {
		return elements.slice()
	}
	return value{shape: s, region: elements.region, word: elements.index}
}

func (t *translator) structLiteral(e *ast.CompositeLit, s *shape) value {
	v := value{shape: s, parts: make([]value, len(s.fields))}
	for k, element := range e.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			k, element = slices.Index(s.names, pair.Key.(*ast.Ident).Name), pair.Value
		}
		if part := t.expression(element); s.names[k] != "_" {
			v.parts[k] = t.as(s.fields[k], part)
		}
	}
	for k, part := range v.parts {
		if part.shape == nil {
			v.parts[k] = t.zero(s.fields[k])
		}
	}
	return v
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
