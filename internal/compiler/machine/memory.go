package machine

import (
	"math/bits"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// An array is where one of the program's lives. If it varies, each element is a row of lanes.
type array struct {
	address
	length    int
	rowWords  int // from one element to the next
	tileWords int // from one tile of a group to the next
}

func (l *lowering) rowsInFrame(offset int) array {
	return array{address: inFrame(offset), rowWords: l.groupLanes(), tileWords: ir.Lanes}
}

func (l *lowering) placeArrays() {
	l.arrays = make([]array, len(l.Program.Arrays))
	for i, extent := range l.Extents() {
		switch a := l.Program.Arrays[i]; {
		case extent.First == 0:
		case a.Kind == ir.Table:
			l.arrays[i], l.Tables = array{address: l.table(a.Data), rowWords: 1}, append(l.Tables, a.Data)
		case a.Kind == ir.Shared:
			l.arrays[i].rowWords = 1
		case a.Kind != ir.Local:
			l.arrays[i].rowWords, l.arrays[i].tileWords = ir.Lanes, a.Stride*ir.Lanes
		case l.Variation.Arrays[i]:
			l.arrays[i] = l.rowsInFrame(l.reserve(8 * l.groupLanes() * a.Len))
		default:
			l.arrays[i] = array{address: inFrame(l.reserve(8 * a.Len)), rowWords: 1}
		}
		l.arrays[i].length = l.Program.Arrays[i].Len
	}
}

// ofVector moves an element's address on to one vector of the group.
func (l *lowering) ofVector(a *array, element address, vector int) address {
	if lane := vector * l.target.Lanes(); a.rowWords > 1 {
		element.offset += 8 * (lane/ir.Lanes*a.tileWords + lane%ir.Lanes)
	}
	return element
}

// scaling returns the operation and the operand that multiply by a constant.
func scaling(factor int) (Op, uint64) {
	if factor&(factor-1) == 0 {
		return ir.ShiftLeft, uint64(bits.TrailingZeros(uint(factor)))
	}
	return ir.Mul, uint64(factor)
}

// element returns the address for a uniform index.
func (l *lowering) element(a *array, index ir.Value) address {
	const farthest = 1 << 26 // words, which an instruction can hold with the array's own offsets
	at := a.address
	base, offset := l.Split(index)
	if reach := int64(farthest / a.rowWords); offset < -reach || offset > reach {
		base, offset = index, 0
	}
	if at.offset += 8 * int(offset) * a.rowWords; base != 0 {
		at.index = l.getScalar(base)
		if op, by := scaling(a.rowWords); a.rowWords > 1 {
			at.index = l.scalar(op, at.index, l.constant(Scalar, by))
		}
	}
	return at
}

func (l *lowering) loadElement(v ir.Value) []Reg {
	in := &l.Code[v]
	a, index := &l.arrays[in.Imm], in.Args[0]
	var words []Reg
	switch own := l.own(v); {
	case l.Varies[index]:
		indices := l.get(index, form{Vector, l.copies})
		words = l.each(l.copies, func(i int) Reg { return l.gather(a, indices[i], i) })
	case l.Varies[v]:
		at := l.element(a, index)
		words = l.each(l.copies, func(i int) Reg { return l.load(Vector, Load, l.ofVector(a, at, i)) })
	case own.class == Scalar:
		return []Reg{l.load(Scalar, Load, l.element(a, index))}
	default:
		return []Reg{l.load(Vector, LoadBroadcast, l.element(a, index))}
	}
	if in.Type == ir.Bool {
		return l.each(l.copies, func(i int) Reg { return l.ints(ir.Equal, words[i], l.words(1)) })
	}
	return words
}

func (l *lowering) storeElement(v ir.Value) {
	in := &l.Code[v]
	a, index, value := &l.arrays[in.Imm], in.Args[0], in.Args[1]
	if !l.Variation.Arrays[in.Imm] {
		word := l.get(value, l.own(value))[0]
		if l.own(value).class == Vector {
			word = l.scalar(Extract, word)
		}
		l.store(l.element(a, index), word)
		return
	}

	words := l.get(value, l.formOf(l.Code[value].Type, true))
	if masks := words; l.Code[value].Type == ir.Bool {
		words = l.each(l.copies, func(i int) Reg { return l.ints(ir.Select, masks[i], l.words(1), l.words(0)) })
	}
	if l.Varies[index] {
		for i, indices := range l.get(index, form{Vector, l.copies}) {
			l.scatter(a, indices, words[i], i)
		}
		return
	}
	first := l.element(a, index)
	for i, word := range words {
		at := l.ofVector(a, first, i)
		if l.Varies[v] {
			word = l.ints(ir.Select, l.runningMasks()[i], word, l.load(Vector, Load, at))
		}
		l.store(at, word)
	}
}
