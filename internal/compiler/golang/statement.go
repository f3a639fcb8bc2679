package golang

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A target is a loop or a switch, with the Blocks that break and continue leave.
type target struct {
	label      string
	exit, turn ir.Value
}

func (t *translator) statements(list []ast.Stmt) {
	for _, s := range list {
		t.statement(s, "")
	}
}

func (t *translator) statement(s ast.Stmt, label string) {
	if s == nil {
		return
	}
	defer t.visit(s.Pos())()
	switch s := s.(type) {
	case *ast.EmptyStmt:
	case *ast.BlockStmt:
		t.statements(s.List)
	case *ast.LabeledStmt:
		t.statement(s.Stmt, s.Label.Name)
	case *ast.ExprStmt:
		t.expression(s.X)
	case *ast.DeclStmt:
		t.declaration(s.Decl.(*ast.GenDecl))
	case *ast.AssignStmt:
		t.assignment(s)
	case *ast.IncDecStmt:
		o := t.locate(s.X)
		op := map[token.Token]token.Token{token.INC: token.ADD, token.DEC: token.SUB}[s.Tok]
		t.store(o.place, t.binary(op, t.read(o), t.constant(o.shape(), constant.MakeInt64(1))))
	case *ast.IfStmt:
		t.choice(s)
	case *ast.SwitchStmt:
		t.cases(s, label)
	case *ast.ForStmt:
		t.forLoop(s, label)
	case *ast.RangeStmt:
		t.rangeLoop(s, label)
	case *ast.ReturnStmt:
		t.setAll(t.frame.results, t.expressions(s.Results))
		t.Break(t.frame.exit, t.Bool(true))
	case *ast.BranchStmt:
		t.branch(s)
	case *ast.DeferStmt:
		t.fail("defer is not supported: make the call before each return")
	case *ast.TypeSwitchStmt:
		t.fail("interfaces are not supported: switch on an integer constant")
	default:
		t.fail("goroutines and channels are not supported: call the function directly, since Starling runs the points in parallel itself")
	}
}

func (t *translator) declaration(d *ast.GenDecl) {
	for _, spec := range d.Specs {
		if spec, ok := spec.(*ast.ValueSpec); ok && d.Tok == token.VAR {
			values := t.expressions(spec.Values)
			for i, name := range spec.Names {
				if v := t.frame.info.Defs[name].(*types.Var); values == nil {
					t.declare(v, nil)
				} else {
					t.declare(v, &values[i])
				}
			}
		}
	}
}

func (t *translator) assignment(s *ast.AssignStmt) {
	defer t.callsFirst(slices.Concat(s.Lhs, s.Rhs)...)()
	if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
		t.assign(s.Lhs, func() []value { return t.expressions(s.Rhs) })
		return
	}
	op := s.Tok - token.ADD_ASSIGN + token.ADD
	o, y := t.locate(s.Lhs[0]), t.rightOperand(op, s.Rhs[0])
	t.store(o.place, t.binary(op, t.read(o), y))
}

// assign finds all the places and all the values before it stores any.
func (t *translator) assign(targets []ast.Expr, evaluate func() []value) {
	setters := make([]func(value), len(targets))
	for i, target := range targets {
		name, _ := ast.Unparen(target).(*ast.Ident)
		switch declared, _ := t.frame.info.Defs[name].(*types.Var); {
		case target == nil || isBlank(target):
			setters[i] = func(value) {}
		case declared != nil:
			setters[i] = func(v value) { t.declare(declared, &v) }
		default:
			o := t.locate(target)
			setters[i] = func(v value) { t.store(o.place, v) }
		}
	}
	for i, v := range evaluate() {
		setters[i](v)
	}
}

func isBlank(e ast.Expr) bool {
	name, ok := ast.Unparen(e).(*ast.Ident)
	return ok && name.Name == "_"
}

func (t *translator) choice(s *ast.IfStmt) {
	t.statement(s.Init, "")
	condition := t.expression(s.Cond).word
	if s.Else == nil {
		t.when(condition, func() { t.statement(s.Body, "") })
		return
	}
	t.within(func(both ir.Value) {
		t.when(condition, func() {
			t.statement(s.Body, "")
			t.Break(both, t.Bool(true))
		})
		t.statement(s.Else, "")
	})
}

// cases nests a Block for each clause, with the tests innermost. A clause follows the End of
// its Block, and so falls through to the next.
func (t *translator) cases(s *ast.SwitchStmt, label string) {
	t.statement(s.Init, "")
	tag := boolValue(t.Bool(true))
	if s.Tag != nil {
		tag = t.expression(s.Tag)
	}
	clauses, entries := s.Body.List, make([]ir.Value, len(s.Body.List))
	var upTo func(last int, exit ir.Value)
	upTo = func(last int, exit ir.Value) {
		if last < 0 {
			t.selectCase(tag, clauses, entries, exit)
			return
		}
		t.within(func(block ir.Value) {
			entries[last] = block
			upTo(last-1, exit)
		})
		body := clauses[last].(*ast.CaseClause).Body
		if t.statements(body); !fallsThrough(body) {
			t.Break(exit, t.Bool(true))
		}
	}
	t.within(func(exit ir.Value) {
		defer t.enter(target{label: label, exit: exit})()
		upTo(len(clauses)-1, exit)
	})
}

func (t *translator) selectCase(tag value, clauses []ast.Stmt, entries []ir.Value, otherwise ir.Value) {
	for i, clause := range clauses {
		list := clause.(*ast.CaseClause).List
		if list == nil {
			otherwise = entries[i]
		}
		for _, e := range list {
			t.Break(entries[i], t.equal(tag, t.expression(e)))
		}
	}
	t.Break(otherwise, t.Bool(true))
}

func fallsThrough(body []ast.Stmt) bool {
	return slices.ContainsFunc(body, func(s ast.Stmt) bool {
		branch, ok := s.(*ast.BranchStmt)
		return ok && branch.Tok == token.FALLTHROUGH
	})
}

func (t *translator) enter(inner target) (leave func()) {
	f := t.frame
	f.targets = append(f.targets, inner)
	return func() { f.targets = f.targets[:len(f.targets)-1] }
}

func (t *translator) branch(s *ast.BranchStmt) {
	if s.Tok == token.GOTO {
		t.fail("goto is not supported: use for, with break or continue and a label")
	}
	for _, target := range slices.Backward(t.frame.targets) {
		block := map[token.Token]ir.Value{token.BREAK: target.exit, token.CONTINUE: target.turn}[s.Tok]
		if block != 0 && (s.Label == nil || s.Label.Name == target.label) {
			t.Break(block, t.Bool(true))
			return
		}
	}
}
