package golang

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// variables says which variables of a package need memory. The others simply stand for their first value.
type variables struct {
	assignments map[*types.Var][]token.Pos // to the variable or a part of it, after its declaration
	exposed     map[*types.Var]bool        // to a pointer, a slice or a closure
	captures    map[*ast.FuncLit][]*types.Var
}

func (vs *variables) needsMemory(v *types.Var) bool { return vs.exposed[v] || vs.assignments[v] != nil }

// mayChangeIn reports whether running some code might change a variable.
func (vs *variables) mayChangeIn(v *types.Var, code ast.Node) bool {
	return vs.exposed[v] || slices.ContainsFunc(vs.assignments[v], func(at token.Pos) bool { return code.Pos() <= at && at < code.End() })
}

func surveyVariables(info *types.Info, files []*ast.File) variables {
	vs := variables{map[*types.Var][]token.Pos{}, map[*types.Var]bool{}, map[*ast.FuncLit][]*types.Var{}}
	assign := func(targets ...ast.Expr) {
		for _, target := range targets {
			if v := rootOf(info, target); v != nil {
				vs.assignments[v] = append(vs.assignments[v], target.Pos())
			}
		}
	}
	visit := func(node ast.Node, path []ast.Node) bool {
		switch n := node.(type) {
		case *ast.AssignStmt:
			assign(n.Lhs...)
		case *ast.IncDecStmt:
			assign(n.X)
		case *ast.RangeStmt:
			assign(n.Key, n.Value)
		case *ast.Ident:
			vs.capture(info.Uses[n], path)
		}
		if v := rootOf(info, addressed(info, node)); v != nil {
			vs.exposed[v] = true
		}
		return true
	}
	for _, file := range files {
		ast.PreorderStack(file, nil, visit)
	}
	return vs
}

// capture notes a variable in each function literal that uses it from outside.
func (vs *variables) capture(used types.Object, path []ast.Node) {
	v, ok := used.(*types.Var)
	if !ok || v.IsField() || v.Kind() == types.PackageVar {
		return
	}
	for _, node := range path {
		if literal, ok := node.(*ast.FuncLit); ok && v.Pos() < literal.Pos() && !slices.Contains(vs.captures[literal], v) {
			vs.exposed[v], vs.captures[literal] = true, append(vs.captures[literal], v)
		}
	}
}

// addressed returns the operand whose address a node takes, or nil.
func addressed(info *types.Info, node ast.Node) ast.Expr {
	switch n := node.(type) {
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			return n.X
		}
	case *ast.SliceExpr:
		if !isIndirect(info.TypeOf(n.X)) {
			return n.X
		}
	case *ast.SelectorExpr:
		if s := info.Selections[n]; s != nil && s.Kind() == types.MethodVal && takesPointer(s.Obj().(*types.Func)) && !isPointerType(s.Recv()) {
			return n.X
		}
	}
	return nil
}

func takesPointer(method *types.Func) bool { return isPointerType(method.Signature().Recv().Type()) }

func isPointerType(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}

func isIndirect(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Pointer, *types.Slice:
		return true
	}
	return false
}

// rootOf returns the variable of which an expression is a part, or nil. One that is being
// declared does not count.
func rootOf(info *types.Info, e ast.Expr) *types.Var {
	var whole ast.Expr
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, _ := info.Uses[e].(*types.Var)
		return v
	case *ast.SelectorExpr:
		whole = e.X
	case *ast.IndexExpr:
		whole = e.X
	}
	if whole == nil || info.TypeOf(whole) == nil || isIndirect(info.TypeOf(whole)) {
		return nil
	}
	return rootOf(info, whole)
}
