package machine

import (
	"math/bits"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// isShort reports whether selects on all of an array's elements beat a gather or a scatter,
// which touches memory once for each lane.
func (l *lowering) isShort(a *array) bool { return a.length <= l.target.Lanes() }

// elements returns the addresses for one vector of a varying index.
func (l *lowering) elements(a *array, index Reg, vector int) address {
	at := l.ofVector(a, a.address, vector)
	if at.index = index; a.rowWords > 1 {
		op, by := scaling(a.rowWords)
		at.index = l.ints(ir.Add, l.ints(op, index, l.words(by)), l.load(Vector, Load, l.table(laneNumbers)))
	}
	return at
}

// row returns the address of one vector of an element.
func (l *lowering) row(a *array, element, vector int) address {
	at := l.ofVector(a, a.address, vector)
	at.offset += 8 * element * a.rowWords
	return at
}

// gather loads one vector's elements.
func (l *lowering) gather(a *array, index Reg, vector int) Reg {
	if !l.isShort(a) {
		at := l.elements(a, index, vector)
		return l.define(Vector, Inst{Op: Gather, Src: [4]Reg{at.base, at.index, 0, l.spareMask(vector)}, Imm: int64(at.offset)})
	}
	load := Load
	if a.rowWords == 1 {
		load = LoadBroadcast
	}
	isSet := l.each(bits.Len(uint(a.length-1)), func(bit int) Reg {
		return l.ints(Above, l.ints(ir.And, index, l.words(1<<bit)), l.words(0))
	})
	var choose func(first, bit int) Reg // among the elements that differ from the first up to a bit
	choose = func(first, bit int) Reg {
		switch {
		case bit < 0:
			return l.load(Vector, load, l.row(a, first, vector))
		case first+1<<bit >= a.length:
			return choose(first, bit-1)
		}
		return l.ints(ir.Select, isSet[bit], choose(first+1<<bit, bit-1), choose(first, bit-1))
	}
	return choose(0, len(isSet)-1)
}

// spareMask returns a copy of one vector's running lanes, for an instruction to overwrite.
func (l *lowering) spareMask(vector int) Reg {
	return l.define(Mask, Inst{Op: Move, Src: [4]Reg{l.runningMasks()[vector]}})
}

func (l *lowering) scatter(a *array, index, words Reg, vector int) {
	if l.isShort(a) {
		index = l.ints(ir.Select, l.runningMasks()[vector], index, l.words(uint64(a.length))) // which is no element
		for element := range a.length {
			at := l.row(a, element, vector)
			l.store(at, l.ints(ir.Select, l.ints(ir.Equal, index, l.words(uint64(element))), words, l.load(Vector, Load, at)))
		}
		return
	}
	at := l.elements(a, index, vector)
	if l.target.Has(Scatter, ir.Int) {
		l.emit(Inst{Op: Scatter, Src: [4]Reg{at.base, at.index, words, l.spareMask(vector)}, Imm: int64(at.offset)})
		return
	}
	// A lane that does not run writes to the scratch's first word, which has been read by then.
	broadcast := func(a address) Reg {
		return l.define(Vector, Inst{Op: Broadcast, Src: [4]Reg{l.scalar(ir.Add, a.base, l.number(a.offset))}})
	}
	addresses := l.ints(ir.Add, l.ints(ir.ShiftLeft, at.index, l.words(3)), broadcast(at))
	addresses = l.ints(ir.Select, l.runningMasks()[vector], addresses, broadcast(inFrame(l.scratch)))
	l.laneByLane(addresses, words, func(to, word Reg, _ address) { l.store(address{base: to}, word) })
}
