package golang

import (
	"go/ast"
	"go/types"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A shape is what matters of a type once names and type parameters are resolved.
type shape struct {
	kind   kind
	scalar ir.Type
	bits   int // of an integer
	signed bool
	fields []*shape // of a complex number or a struct, or the words of a slice, a pointer or a function
	elem   *shape   // of an array, or what a slice, a pointer or a function refers to
	length int      // of an array
	names  []string // of a struct's fields
}

type kind uint8

const (
	isScalar kind = iota
	isComplex
	isStruct // or several results
	isArray
	isSlice    // start, length and capacity
	isPointer  // an index
	isFunction // the number of a function
	isString   // the number of a constant
	isNil
)

// null is the start of a nil slice, and the word of a nil pointer or function.
const null = -1

var (
	boolShape     = &shape{scalar: ir.Bool}
	intShape      = &shape{scalar: ir.Int, bits: 64, signed: true}
	uint64Shape   = &shape{scalar: ir.Int, bits: 64}
	floatShape    = &shape{scalar: ir.Float64}
	complexShape  = &shape{kind: isComplex, fields: []*shape{floatShape, floatShape}}
	stringShape   = &shape{kind: isString, fields: []*shape{intShape}}
	nilShape      = &shape{kind: isNil}
	functionShape = &shape{kind: isFunction, fields: []*shape{intShape}, elem: nilShape}
	tupleShape    = &shape{kind: isStruct}
)

func sliceOf(elem *shape) *shape {
	return &shape{kind: isSlice, fields: []*shape{intShape, intShape, intShape}, elem: elem}
}

func pointerTo(elem *shape) *shape {
	return &shape{kind: isPointer, fields: []*shape{intShape}, elem: elem}
}

func (s *shape) isUint64() bool { return s.bits == 64 && !s.signed }

// refers reports whether a value of this shape leads to memory elsewhere.
func (s *shape) refers() bool { return s.kind >= isSlice && s.kind <= isFunction }

func (t *translator) shapeAt(e ast.Expr) *shape { return t.shapeOf(t.frame.info.TypeOf(e)) }

func (t *translator) shapeOf(typ types.Type) *shape { return t.shapeFor(t.resolve(typ)) }

// A resolved type is no type parameter. Those within it stand for its arguments.
type resolved struct {
	types.Type
	arguments []resolved
}

func (t *translator) resolve(typ types.Type) resolved {
	return resolved{arguments: t.frame.typeArguments}.inner(typ)
}

// inner resolves a type that is written within another.
func (r resolved) inner(typ types.Type) resolved {
	if parameter, ok := types.Unalias(typ).(*types.TypeParam); ok {
		return r.arguments[parameter.Index()]
	}
	return resolved{types.Unalias(typ), r.arguments}
}

func (r resolved) innerList(list *types.TypeList) (all []resolved) {
	for i := range list.Len() {
		all = append(all, r.inner(list.At(i)))
	}
	return all
}

// indirect returns what a pointer leads to. It leaves any other type as it is.
func (r resolved) indirect() resolved {
	if pointer, ok := r.Underlying().(*types.Pointer); ok {
		return r.inner(pointer.Elem())
	}
	return r
}

func (t *translator) shapeFor(r resolved) *shape {
	t.spend()
	if t.depth++; t.depth > 2*maxBlocks {
		t.fail("a type that refers to itself is not supported: keep the nodes in a slice, and link them by their indices")
	}
	defer func() { t.depth-- }()

	switch typ := r.Underlying().(type) {
	case *types.Basic:
		return t.basicShape(typ)
	case *types.Array:
		return &shape{kind: isArray, elem: t.shapeFor(r.inner(typ.Elem())), length: int(min(typ.Len(), maxTableWords+1))}
	case *types.Slice:
		return sliceOf(t.shapeFor(r.inner(typ.Elem())))
	case *types.Pointer:
		return pointerTo(t.shapeFor(r.inner(typ.Elem())))
	case *types.Signature:
		return functionShape
	case *types.Struct:
		s := &shape{kind: isStruct}
		for field := range typ.Fields() {
			s.fields, s.names = append(s.fields, t.shapeFor(r.inner(field.Type()))), append(s.names, field.Name())
		}
		return s
	case *types.Map:
		t.fail("maps are not supported: use a slice or an array")
	case *types.Chan:
		t.fail("channels are not supported: Starling runs the points in parallel itself")
	}
	t.fail("interfaces are not supported, and %s is one: use a concrete type or a function", r.Type)
	return nil
}

func (t *translator) basicShape(typ *types.Basic) *shape {
	switch info := typ.Info(); {
	case typ.Kind() == types.Float32 || typ.Kind() == types.Complex64:
		t.fail("%s is not supported: use float64 or complex128", typ)
	case info&types.IsBoolean != 0:
		return boolShape
	case info&types.IsFloat != 0:
		return floatShape
	case info&types.IsComplex != 0:
		return complexShape
	case info&types.IsInteger != 0:
		bytes := types.SizesFor("gc", "amd64").Sizeof(types.Default(typ))
		return &shape{scalar: ir.Int, bits: 8 * int(bytes), signed: info&types.IsUnsigned == 0}
	}
	return stringShape
}
