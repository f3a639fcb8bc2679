package golang

import (
	"go/ast"
	"go/constant"
	"strings"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

func (t *translator) builtin(name string, e *ast.CallExpr) value {
	switch name {
	case "len", "cap":
		s := t.elements(t.locate(e.Args[0]))
		return intValue(map[string]ir.Value{"len": s.length, "cap": s.capacity}[name])
	case "make":
		return t.make(t.shapeAt(e), t.expressions(e.Args[1:]))
	case "new":
		if t.frame.info.Types[e.Args[0]].IsType() {
			return pointerValue(t.first(t.newVariable(t.shapeAt(e.Args[0]), nil)))
		}
		return t.address(operand{value: t.expression(e.Args[0])})
	case "panic":
		message := "panic"
		if c := t.frame.info.Types[e.Args[0]].Value; c != nil && c.Kind() == constant.String {
			message += ": " + strings.ReplaceAll(constant.StringVal(c), "%", "%%")
		}
		t.require(t.Bool(false), message)
		return tuple(nil)
	case "append", "copy", "clear", "min", "max", "real", "imag", "complex":
		return t.builtinOfValues(name, e, t.expressions(e.Args))
	}
	t.fail("%s is not supported: debug the function as ordinary Go, and then take that out", name)
	return value{}
}

func (t *translator) builtinOfValues(name string, e *ast.CallExpr, args []value) value {
	spanOf := func(v value) span { return t.elements(operand{value: t.as(args[0].shape, v)}) }
	switch name {
	case "append":
		if e.Ellipsis.IsValid() {
			more := spanOf(args[1])
			return t.append(args[0], more.length, func(to place) { t.move(to, more.place, more.length) })
		}
		return t.append(args[0], t.Int(len(args)-1), func(to place) {
			for i, v := range args[1:] {
				t.store(t.step(to, t.Int(i)), v)
			}
		})
	case "copy":
		to, from := spanOf(args[0]), spanOf(args[1])
		n := t.extreme("min", intValue(to.length), intValue(from.length))
		t.move(to.place, from.place, n.word)
		return n
	case "clear":
		t.clearSpan(spanOf(args[0]))
		return tuple(nil)
	case "real":
		return args[0].parts[0]
	case "imag":
		return args[0].parts[1]
	case "complex":
		return complexValue(args[0].word, args[1].word)
	}
	result := args[0]
	for _, next := range args[1:] {
		result = t.extreme(name, result, next)
	}
	return result
}

func (t *translator) extreme(name string, x, y value) value {
	switch {
	case x.shape == stringShape:
		t.fail(aboutStrings)
	case x.shape.scalar == ir.Float64:
		return floatValue(t.Do(map[string]ir.Op{"min": ir.Min, "max": ir.Max}[name], x.word, y.word))
	case name == "min":
		return value{shape: x.shape, word: t.Do(ir.Select, t.less(x, y, false), x.word, y.word)}
	}
	return value{shape: x.shape, word: t.Do(ir.Select, t.less(x, y, false), y.word, x.word)}
}

func (t *translator) make(s *shape, sizes []value) value {
	length, capacity := sizes[0].word, sizes[len(sizes)-1].word
	t.require(t.Do(ir.And, t.Do(ir.LessOrEqual, t.Int(0), length), t.Do(ir.LessOrEqual, length, capacity)),
		"make: the length %d is not from 0 to the capacity %d", length, capacity)
	made := t.newSpan(s.elem, capacity)
	made.length = length
	return made.slice()
}

// move is copyElements for stretches that may overlap.
func (t *translator) move(to, from place, n ir.Value) {
	backwards := t.Do(ir.Less, from.index, to.index)
	t.each(n, func(i ir.Value) {
		i = t.Do(ir.Select, backwards, t.Do(ir.Sub, t.Do(ir.Sub, n, t.Int(1)), i), i)
		t.copy(t.step(to, i), t.step(from, i))
	})
}

// append lengthens a slice by n elements, which fill writes. Beyond its capacity, the slice
// moves to memory that has twice as much.
func (t *translator) append(slice value, n ir.Value, fill func(to place)) value {
	old := slice.span()
	length, result := t.Do(ir.Add, old.length, n), t.newVariable(slice.shape, &slice)
	t.when(t.Do(ir.Less, old.capacity, length), func() {
		larger := t.newSpan(slice.shape.elem, t.extreme("max", intValue(length), intValue(t.Do(ir.Add, old.capacity, old.capacity))).word)
		t.copyElements(larger.place, old.place, old.length)
		t.store(t.first(result), larger.slice())
	})
	longer := t.load(t.first(result)).span()
	fill(t.step(longer.place, old.length))
	longer.length = length
	return longer.slice()
}
