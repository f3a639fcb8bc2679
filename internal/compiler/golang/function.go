package golang

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A function is something that can be called.
type function struct {
	*Package
	name          string
	signature     *types.Signature
	body          *ast.BlockStmt
	primitive     ir.Op // or 0
	typeArguments []resolved
	bindings      map[*types.Var]binding // that a closure has captured, or a method's receiver
	number        int                    // of a function value
	at            token.Pos
}

// A dispatch is a call of a function value that could be one of several.
type dispatch struct {
	region     *region
	candidates int
	at         token.Pos
}

// named returns a function that has a declaration.
func (t *translator) named(object *types.Func) *function {
	object = object.Origin()
	f := &function{Package: t.source, name: object.Name(), signature: object.Signature(), bindings: map[*types.Var]binding{}}
	switch path := object.Pkg().Path(); {
	case path == primitivePath:
		f.primitive = primitives[f.name]
		return f
	case object.Pkg() != t.source.Package:
		f.Package = standards[path]()
	case t.frame.caller != nil:
		f.primitive = t.request.Primitives[f.name]
	}
	declaration := f.bodies[object]
	if declaration == nil || declaration.Body == nil {
		t.fail("%s has no body in this file: interfaces and assembly are not supported", f.name)
	}
	f.body = declaration.Body
	return f
}

// function returns the function that an expression names, or nil if it is a variable or the like.
func (t *translator) function(e ast.Expr) *function {
	info := t.frame.info
	switch e := ast.Unparen(e).(type) {
	case *ast.FuncLit:
		f := &function{
			Package: t.frame.Package, name: "this function", signature: info.TypeOf(e).(*types.Signature), body: e.Body,
			typeArguments: t.frame.typeArguments, bindings: map[*types.Var]binding{},
		}
		for _, v := range f.captures[e] {
			f.bindings[v] = t.frame.bindings[v]
		}
		return f
	case *ast.Ident:
		if object, ok := info.Uses[e].(*types.Func); ok {
			f := t.named(object)
			f.typeArguments = resolved{arguments: t.frame.typeArguments}.innerList(info.Instances[e].TypeArgs)
			return f
		}
	case *ast.SelectorExpr:
		if s := info.Selections[e]; s == nil {
			return t.function(e.Sel)
		} else if s.Kind() != types.FieldVal {
			return t.method(e, s)
		}
	case *ast.IndexExpr:
		if _, instantiates := info.TypeOf(e.X).(*types.Signature); instantiates {
			return t.function(e.X)
		}
	case *ast.IndexListExpr:
		return t.function(e.X)
	}
	return nil
}

// method returns a method with its receiver bound. It looks the name up anew, since the receiver
// may be a type parameter.
func (t *translator) method(e *ast.SelectorExpr, s *types.Selection) *function {
	if s.Kind() == types.MethodExpr {
		t.fail("a method expression is not supported: wrap the call in a function literal")
	}
	receiver := t.resolve(s.Recv())
	o := t.locate(e.X) // which refuses an interface
	found, path, _ := types.LookupFieldOrMethod(receiver.indirect().Type, true, s.Obj().Pkg(), s.Obj().Name())
	object, embedded := found.(*types.Func), path[:len(path)-1]
	for _, k := range embedded {
		receiver = receiver.indirect()
		receiver = receiver.inner(receiver.Underlying().(*types.Struct).Field(k).Type())
	}
	o, f := t.field(o, embedded), t.named(object)
	switch {
	case !takesPointer(object):
		f.bindings[f.signature.Recv()] = binding{value: t.read(t.follow(o))}
	case o.shape().kind == isPointer:
		f.bindings[f.signature.Recv()] = binding{value: t.read(o)}
	default:
		f.bindings[f.signature.Recv()] = binding{value: t.address(o)}
	}
	if named, ok := receiver.indirect().Type.(*types.Named); ok {
		f.typeArguments = receiver.indirect().innerList(named.TypeArgs())
	}
	return f
}

// functionValue keeps a method's receiver in memory, since the call may come in another scope.
func (t *translator) functionValue(f *function) value {
	if receiver := f.signature.Recv(); receiver != nil {
		v := f.bindings[receiver].value
		f.bindings[receiver] = binding{site: t.newVariable(v.shape, &v)}
	}
	f.number, f.at, t.functions = t.functions, t.at, t.functions+1
	v := t.zero(functionShape)
	v.region.functions, v.parts[0].word = []*function{f}, t.Int(f.number)
	return v
}
