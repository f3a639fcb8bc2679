package golang

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// locate evaluates an expression as far as its memory, if it has any.
func (t *translator) locate(e ast.Expr) operand {
	defer t.visit(positionOf(e))()
	info := t.frame.info
	if info.Types[e].Value != nil {
		return operand{value: t.constant(t.shapeAt(e), info.Types[e].Value)}
	}
	defer t.callsFirst(e)()
	if result, ok := t.frame.called[e]; ok {
		return operand{value: result}
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return t.locate(e.X)
	case *ast.Ident:
		if v, ok := info.Uses[e].(*types.Var); ok {
			return t.variable(v)
		}
	case *ast.StarExpr:
		return t.follow(t.locate(e.X))
	case *ast.SelectorExpr:
		if s := info.Selections[e]; s != nil && s.Kind() == types.FieldVal {
			return t.field(t.locate(e.X), s.Index())
		}
	case *ast.IndexExpr:
		if _, instantiates := info.TypeOf(e.X).(*types.Signature); !instantiates {
			elements, index := t.elements(t.locate(e.X)), t.expression(e.Index).word
			defer t.visit(e.Lbrack)()
			t.require(t.Do(ir.Below, index, elements.length), "index out of range [%d] with length %d", index, elements.length)
			return operand{place: t.step(elements.place, index)}
		}
	}
	return operand{value: t.compute(e)}
}

// positionOf spares a long sum the walk to its first term.
func positionOf(e ast.Expr) token.Pos {
	if binary, ok := e.(*ast.BinaryExpr); ok {
		return binary.OpPos
	}
	return e.Pos()
}

// follow returns what a pointer leads to. It leaves anything else as it is.
func (t *translator) follow(o operand) operand {
	if o.shape().kind != isPointer {
		return o
	}
	pointer := t.read(o)
	index := pointer.parts[0].word
	t.require(t.Do(ir.NotEqual, index, t.Int(null)), "nil pointer dereference")
	return operand{place: place{pointer.region, index}}
}

// field follows a path of fields, each of which but the last is embedded.
func (t *translator) field(o operand, path []int) operand {
	for _, k := range path {
		if o = t.follow(o); o.inMemory() {
			o.place = t.part(o.place, k)
		} else {
			o.value = o.value.parts[k]
		}
	}
	return o
}

// elements returns the span of a slice, an array or a pointer to an array.
func (t *translator) elements(o operand) span {
	o = t.follow(o)
	switch s := o.shape(); {
	case s.kind == isSlice:
		return t.read(o).span()
	case s.kind != isArray:
		t.fail(aboutStrings)
	case o.inMemory():
		return span{t.part(o.place, 0), t.Int(s.length), t.Int(s.length)}
	}
	length := t.Int(o.value.shape.length)
	return span{place{o.value.region, o.value.word}, length, length}
}

const aboutStrings = "a string can only be stored, tested for equality or given to panic: use a []byte or an integer constant"

func (t *translator) reslice(e *ast.SliceExpr) value {
	defer t.callsFirst(e.X, e.Low, e.High, e.Max)()
	whole := t.elements(t.locate(e.X))
	bounds := [...]ir.Value{t.Int(0), whole.length, whole.capacity, whole.capacity}
	given := [...]ast.Expr{e.Low, e.High, e.Max}
	for i, bound := range given {
		if bound != nil {
			bounds[i] = t.expression(bound).word
		}
	}
	defer t.visit(e.Lbrack)()
	for i := len(given) - 1; i >= 0; i-- {
		if given[i] != nil {
			t.require(t.Do(ir.Not, t.Do(ir.Below, bounds[i+1], bounds[i])), "slice bounds out of range: %d is not from 0 to %d", bounds[i], bounds[i+1])
		}
	}
	low := bounds[0]
	return span{t.step(whole.place, low), t.Do(ir.Sub, bounds[1], low), t.Do(ir.Sub, bounds[2], low)}.slice()
}

// address returns a pointer to an operand. One without memory is a literal, which gets some.
func (t *translator) address(o operand) value {
	if !o.inMemory() {
		o.place = t.first(t.newVariable(o.value.shape, &o.value))
	}
	return pointerValue(o.place)
}
