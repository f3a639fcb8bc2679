package programs

import "fmt"

// A kind is a type, with the rules that keep its use well defined.
type kind struct {
	name   string
	class  class
	elem   *kind
	length int // of an array
}

type class int

const (
	isFloat class = iota
	isInteger
	isBool
	isComplex
	isArray
	isBody
	isPointer // never nil
	isSlice   // never empty
)

var (
	floatKind   = &kind{name: "float64"}
	intKind     = integer("int")
	int32Kind   = integer("int32")
	boolKind    = &kind{name: "bool", class: isBool}
	complexKind = &kind{name: "complex128", class: isComplex}
	bodyKind    = &kind{name: "Body", class: isBody}
	tripleKind  = arrayOf(3, floatKind)

	sliceKind = sliceOf(floatKind)
	viewKind  = sliceOf(floatKind) // may lead to x or to a table, and so is only read
	listKind  = sliceOf(floatKind) // grows by append, and so shares its elements with no other

	integers = []*kind{
		intKind, integer("int8"), integer("int16"), int32Kind, integer("int64"),
		integer("uint"), integer("uint8"), integer("uint16"), integer("uint32"), integer("uint64"),
	}
	otherScalars = append([]*kind{complexKind, complexKind, complexKind}, integers...)
	composites   = []*kind{
		tripleKind, tripleKind, arrayOf(20, floatKind), arrayOf(5, intKind), arrayOf(4, boolKind), arrayOf(2, tripleKind),
		bodyKind, arrayOf(2, bodyKind), pointerTo(floatKind), pointerTo(bodyKind), pointerTo(tripleKind),
		sliceKind, sliceKind, viewKind, listKind, listKind, sliceOf(intKind), sliceOf(sliceKind), sliceOf(bodyKind), sliceOf(complexKind),
	}

	bodyFields = []variable{
		{name: "mass", kind: floatKind}, {name: "count", kind: int32Kind}, {name: "on", kind: boolKind},
		{name: "at", kind: tripleKind}, {name: "phase", kind: complexKind},
	}
)

func integer(name string) *kind  { return &kind{name: name, class: isInteger} }
func sliceOf(elem *kind) *kind   { return &kind{name: "[]" + elem.name, class: isSlice, elem: elem} }
func pointerTo(elem *kind) *kind { return &kind{name: "*" + elem.name, class: isPointer, elem: elem} }

func arrayOf(n int, elem *kind) *kind {
	return &kind{name: fmt.Sprintf("[%d]%s", n, elem.name), class: isArray, elem: elem, length: n}
}

// holds reports whether a value of one kind is, or leads to, a value of another.
func (k *kind) holds(part *kind) bool {
	if k.class == isBody {
		for _, field := range bodyFields {
			if field.kind.holds(part) {
				return true
			}
		}
	}
	return k == part || k.elem != nil && k.elem.holds(part)
}
