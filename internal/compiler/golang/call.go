package golang

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

func (t *translator) call(e *ast.CallExpr) value {
	callee := t.frame.info.Types[e.Fun]
	if callee.IsType() {
		return t.convert(t.shapeOf(callee.Type), t.expression(e.Args[0]))
	}
	defer t.callsFirst(append([]ast.Expr{e.Fun}, e.Args...)...)()
	if callee.IsBuiltin() {
		return t.builtin(ast.Unparen(e.Fun).(*ast.Ident).Name, e)
	}
	signature := t.resolve(callee.Type)
	if f := t.function(e.Fun); f != nil {
		return t.inline(f, t.arguments(e, signature))
	}
	return t.dispatch(t.expression(e.Fun), signature, t.arguments(e, signature))
}

// arguments evaluates a call's arguments, and gathers the variadic ones in a slice.
func (t *translator) arguments(e *ast.CallExpr, of resolved) []value {
	signature := of.Underlying().(*types.Signature)
	values, last := t.expressions(e.Args), signature.Params().Len()-1
	if !signature.Variadic() || e.Ellipsis.IsValid() {
		return values
	}
	s := t.shapeFor(of.inner(signature.Params().At(last).Type()))
	if len(values) == last {
		return append(values, t.zero(s))
	}
	return append(values[:last:last], t.gather(s.elem, values[last:]).slice())
}

func (t *translator) gather(elem *shape, values []value) span {
	n := t.Int(len(values))
	s := span{t.first(t.allocate(elem, n)), n, n}
	for i, v := range values {
		t.store(t.step(s.place, t.Int(i)), v)
	}
	return s
}

// dispatch calls a function value, by testing for each function that it may be.
func (t *translator) dispatch(callee value, signature resolved, arguments []value) value {
	number, candidates := callee.parts[0].word, callee.region.root().functions
	if i := slices.IndexFunc(candidates, func(f *function) bool { return t.Is(number, uint64(f.number)) }); i >= 0 {
		return t.inline(candidates[i], arguments)
	}
	if len(t.loops) > 0 {
		t.dispatches = append(t.dispatches, dispatch{callee.region, len(candidates), t.at})
	}
	t.require(t.Do(ir.NotEqual, number, t.Int(null)), "call of a nil function")
	if len(candidates) == 1 {
		return t.inline(candidates[0], arguments)
	}
	var results []binding
	for result := range signature.Underlying().(*types.Signature).Results().Variables() {
		results = append(results, binding{site: t.newVariable(t.shapeFor(signature.inner(result.Type())), nil)})
	}
	for _, f := range slices.Clone(candidates) {
		t.when(t.Do(ir.Equal, number, t.Int(f.number)), func() { t.setAll(results, spread(t.inline(f, arguments))) })
	}
	return t.readAll(results)
}

// checkDispatches refuses a call that, in a later turn of a loop, may reach a function which
// was not yet among its candidates.
func (t *translator) checkDispatches() {
	for _, d := range t.dispatches {
		if len(d.region.root().functions) > d.candidates {
			t.at = d.at
			t.fail("this function is not known when the call is compiled, since another is assigned to it later in a loop: give that one a variable of its own")
		}
	}
	t.dispatches = nil
}

func (t *translator) inline(f *function, arguments []value) value {
	if f.primitive != 0 {
		var words []ir.Value
		for _, argument := range arguments {
			words = append(words, argument.word)
		}
		return value{shape: t.shapeOf(f.signature.Results().At(0).Type()), word: t.Do(f.primitive, words...)}
	}
	if program, ok := t.request.Inlined[f.name]; ok && f.Package == t.source {
		return t.splice(program, arguments)
	}
	t.refuseRecursion(f)
	defer t.deeper()()
	t.frame = &frame{Package: f.Package, caller: t.frame, body: f.body, bindings: maps.Clone(f.bindings), typeArguments: f.typeArguments}
	defer func() { t.frame = t.frame.caller }()
	if receiver := f.signature.Recv(); receiver != nil {
		t.declare(receiver, new(t.read(t.bound(f.bindings[receiver]))))
	}
	for i := range arguments {
		t.declare(f.signature.Params().At(i), &arguments[i])
	}
	return t.run(f)
}

// refuseRecursion allows a few levels, as when an integrand calls the integrator again.
func (t *translator) refuseRecursion(f *function) {
	const mostLevels = 4
	levels := 0
	for caller := t.frame; caller != nil; caller = caller.caller {
		if caller.body == f.body {
			levels++
		}
	}
	if levels >= mostLevels {
		t.fail("%s calls itself, and recursion is not supported: write a loop, with an array for a stack if it needs one", f.name)
	}
}

// run translates a function's body. One that only returns at its end needs no memory for its results.
func (t *translator) run(f *function) value {
	results, statements := f.signature.Results(), f.body.List
	if last := soleReturn(f.body); last != nil && results.At(0).Name() == "" {
		t.statements(statements[:len(statements)-1])
		values := t.expressions(last.Results)
		for i := range values {
			values[i] = t.as(t.shapeOf(results.At(i).Type()), values[i])
		}
		return tuple(values)
	}
	for result := range results.Variables() {
		b := binding{site: t.newVariable(t.shapeOf(result.Type()), nil)}
		t.frame.bindings[result], t.frame.results = b, append(t.frame.results, b)
	}
	t.within(func(block ir.Value) {
		t.frame.exit = block
		t.statements(statements)
	})
	return t.readAll(t.frame.results)
}

// soleReturn returns a body's last statement, if that is its only return and has results.
func soleReturn(body *ast.BlockStmt) (last *ast.ReturnStmt) {
	returns := 0
	ast.Inspect(body, func(node ast.Node) bool {
		if r, ok := node.(*ast.ReturnStmt); ok {
			last, returns = r, returns+1
		}
		_, isLiteral := node.(*ast.FuncLit)
		return !isLiteral
	})
	if returns != 1 || body.List[len(body.List)-1] != last || len(last.Results) == 0 {
		return nil
	}
	return last
}

func (t *translator) setAll(variables []binding, values []value) {
	for i, v := range values {
		t.store(t.first(variables[i].site), v)
	}
}

func (t *translator) readAll(variables []binding) value {
	var values []value
	for _, b := range variables {
		values = append(values, t.read(t.bound(b)))
	}
	return tuple(values)
}

func tuple(values []value) value {
	if len(values) == 1 {
		return values[0]
	}
	return value{shape: tupleShape, parts: values}
}

func spread(v value) []value {
	if v.shape == tupleShape {
		return v.parts
	}
	return []value{v}
}

// support calls a function of std/support.
func (t *translator) support(name string, arguments ...value) value {
	return t.inline(t.named(supportPackage().Scope().Lookup(name).(*types.Func)), arguments)
}
