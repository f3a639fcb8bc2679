package golang

import (
	"go/ast"
	"go/token"
)

// callsFirst makes the calls in some expressions, from left to right, and keeps their results
// for when the rest is evaluated. In v + bump(), Go's specification does not say whether v is
// read before bump changes it. Its compiler reads it after, and users test with that.
func (t *translator) callsFirst(list ...ast.Expr) (done func()) {
	f := t.frame
	if f.called != nil { // for an expression around these
		return func() {}
	}
	called := map[ast.Expr]value{}
	visit := func(node ast.Node) bool {
		e, isExpression := node.(ast.Expr)
		if _, isLiteral := e.(*ast.FuncLit); isLiteral || isExpression && f.info.Types[e].Value != nil {
			return false
		}
		if !t.comesFirst(node) {
			return true
		}
		defer t.visit(positionOf(e))()
		called[e] = t.compute(e)
		return false
	}
	for _, e := range list {
		if e != nil {
			ast.Inspect(e, visit)
		}
	}
	f.called = called
	return func() { f.called = nil }
}

func (t *translator) comesFirst(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.CallExpr:
		return !t.frame.info.Types[n.Fun].IsType()
	case *ast.BinaryExpr:
		return n.Op == token.LAND || n.Op == token.LOR
	case *ast.SliceExpr:
		return true
	}
	return false
}
