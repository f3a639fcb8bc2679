package golang

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// startTurn opens a turn of a user's loop, whose sites can use their memory again.
func (t *translator) startTurn() (end func()) {
	outer, loop := t.loops, &userLoop{t.at}
	t.loops = append(slices.Clip(outer), loop)
	t.hole(hole{kind: turnStart, loop: loop}, 0)
	return func() {
		if t.loops = outer; len(outer) == 0 {
			t.checkDispatches()
		}
	}
}

func (t *translator) loopBody(body *ast.BlockStmt, label string, exit ir.Value) {
	t.within(func(turn ir.Value) {
		defer t.enter(target{label, exit, turn})()
		t.statements(body.List)
	})
}

func (t *translator) forLoop(s *ast.ForStmt, label string) {
	t.statement(s.Init, "")
	t.within(func(exit ir.Value) {
		t.Loop()
		defer t.startTurn()()
		handOn := t.renewCounters(s.Init)
		if s.Cond != nil {
			t.Break(exit, t.Do(ir.Not, t.expression(s.Cond).word))
		}
		t.loopBody(s.Body, label, exit)
		handOn()
		t.statement(s.Post, "")
		t.End()
	})
}

// renewCounters gives each turn its own copy of the variables that a for statement declares,
// where a pointer or a closure could tell. handOn passes their values to the next turn.
func (t *translator) renewCounters(init ast.Stmt) (handOn func()) {
	carriers := map[*types.Var]binding{}
	var renewed []*types.Var
	if definition, ok := init.(*ast.AssignStmt); ok {
		for _, name := range definition.Lhs {
			name, _ := name.(*ast.Ident)
			if v, ok := t.frame.info.Defs[name].(*types.Var); ok && t.frame.exposed[v] {
				carriers[v], renewed = t.frame.bindings[v], append(renewed, v)
				t.declare(v, new(t.read(t.variable(v))))
			}
		}
	}
	return func() {
		for _, v := range renewed {
			t.copy(t.first(carriers[v].site), t.variable(v).place)
			t.frame.bindings[v] = carriers[v]
		}
	}
}

func (t *translator) rangeLoop(s *ast.RangeStmt, label string) {
	var elements span
	counter, wantsValue := intValue(0), s.Value != nil && !isBlank(s.Value)
	switch o := t.locate(s.X); {
	case o.shape().kind == isScalar:
		counter = t.read(o)
		elements.length = counter.word
	case o.shape().kind == isPointer && !wantsValue: // which may be nil
		elements.length = t.Int(o.shape().elem.length)
	case o.shape().kind == isFunction:
		t.fail("a range over a function is not supported: range over a slice or an integer")
	default:
		root := rootOf(t.frame.info, s.X)
		mayChange := root == nil || t.initialising || t.frame.mayChangeIn(root, s)
		if o.shape().kind == isArray && wantsValue && mayChange {
			o = operand{value: t.read(o)} // Go ranges over a copy
		}
		elements = t.elements(o)
	}

	t.within(func(exit ir.Value) {
		end := value{shape: counter.shape, word: elements.length}
		counter.word = t.Loop(t.Int(0))[0]
		defer t.startTurn()()
		t.Break(exit, t.Do(ir.Not, t.less(counter, end, false)))
		t.assign([]ast.Expr{s.Key, s.Value}, func() []value {
			if !wantsValue {
				return []value{counter}
			}
			return []value{counter, t.load(t.step(elements.place, counter.word))}
		})
		t.loopBody(s.Body, label, exit)
		t.End(t.Do(ir.Add, counter.word, t.Int(1)))
	})
}
