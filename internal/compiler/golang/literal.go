package golang

import (
	"go/ast"
	"go/constant"
	"slices"
)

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
	t.setElements(elements.place, indices, e.Elts)
	if s.kind == isSlice {
		return elements.slice()
	}
	return value{shape: s, region: elements.region, word: elements.index}
}

// setElements copies a long list of constants from a table, where each would take instructions.
func (t *translator) setElements(first place, indices []int, list []ast.Expr) {
	const long = 64
	s := first.region.shape
	varies := func(e ast.Expr) bool { return t.frame.info.Types[e].Value == nil }
	if len(list) >= long && s.kind == isScalar && !slices.ContainsFunc(list, varies) {
		table := t.filled(s, len(list), func(i int) uint64 { return wordOf(s, t.frame.info.Types[list[i]].Value) })
		t.copyElements(first, table.place, table.length)
		return
	}
	for i, element := range list {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			element = pair.Value
		}
		t.store(t.step(first, t.Int(indices[i])), t.expression(element))
	}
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
