package machine

import (
	"maps"
	"math/bits"
)

// control makes all the ways to a label agree on where the values are. The first sets the
// state, and the others conform to it.
func (a *allocator) control(in *Inst) {
	switch in.Op {
	case Label: // which is reached only by jumps
		if arrival := a.arrivals[in.Label]; arrival != nil {
			a.assume(arrival)
		}
	case Aside: // whose label is where the code in line goes on
		a.arrive(in.Label)
	case Jump:
		a.arrive(in.Label)
	case Branch:
		a.branch(in)
		return
	case LoopHead:
		a.enter(in.Label)
	case Repeat:
		a.conform(a.arrivals[in.Label])
	}
	a.put(in, Place{})
}

func (a *allocator) arrive(label int32) {
	if arrival := a.arrivals[label]; arrival != nil {
		a.conformAt(arrival, a.labelsAt[label])
	} else {
		a.arrivals[label] = a.liveAt(a.labelsAt[label])
	}
}

func (a *allocator) branch(in *Inst) {
	sources := a.sources(in)
	arrival := a.arrivals[in.Label]
	switch {
	case in.Label == a.failure || arrival != nil && *arrival == *a.liveAt(a.labelsAt[in.Label]):
		a.put(in, Place{}, sources[:]...)
	case arrival == nil:
		a.arrive(in.Label)
		a.put(in, Place{}, sources[:]...)
	default: // the moves belong on the way that is taken
		detour, before := *in, a.state
		detour.Label = a.newLabel()
		a.put(&detour, Place{}, sources[:]...)
		a.put(&Inst{Op: Aside}, Place{})
		a.put(&Inst{Op: Label, Label: detour.Label}, Place{})
		a.arrive(in.Label)
		a.put(&Inst{Op: Jump, Label: in.Label}, Place{})
		a.assume(&before)
	}
	a.release(in)
}

// enter chooses the state at a loop's head. For an inner loop that is the one in which a
// rehearsal of one turn ends, so that what the loop needs is loaded once, before it.
func (a *allocator) enter(label int32) {
	const highest, longest = 2, 4096
	l := a.loops[a.at]
	head := a.liveAt(l.head)
	if l.height <= highest && l.end-l.head <= longest {
		before, arrivals, muted := a.state, maps.Clone(a.arrivals), a.muted
		a.muted = true
		a.walk(l.head+1, l.end)
		head = a.liveAt(l.head)
		a.at, a.arrivals, a.muted = l.head, arrivals, muted
		a.assume(&before)
	}
	head.each(func(class Class, register int8, r Reg) {
		if a.lastWrite[r] > l.head {
			head.dirty[class] |= 1 << register
		}
	})
	a.arrivals[label] = head
	a.conform(head)
}

// liveAt returns the present state without the values that are dead at an instruction.
func (a *allocator) liveAt(at int32) *state {
	live := a.state
	a.each(func(class Class, register int8, r Reg) {
		if a.next(r, at) == never {
			live.holders[class][register] = 0
			live.taken[class] &^= 1 << register
			live.dirty[class] &^= 1 << register
		}
	})
	return &live
}

// assume takes on a state, and emits nothing.
func (a *allocator) assume(s *state) {
	a.each(func(_ Class, _ int8, r Reg) { a.drop(r) })
	s.each(func(_ Class, register int8, r Reg) { a.hold(r, register) })
	a.dirty = s.dirty
}

func (a *allocator) conform(to *state) { a.conformAt(to, a.at) }

// conformAt moves the values that are live at an instruction to where a state has them.
func (a *allocator) conformAt(to *state, at int32) {
	a.each(func(class Class, register int8, r Reg) {
		wanted := to.find(class, r)
		if (wanted < 0 || to.dirty[class]&(1<<wanted) == 0) && a.next(r, at) != never {
			a.save(class, register)
		}
		if wanted < 0 {
			a.drop(r)
		}
	})
	for class := range classCount {
		a.permute(class, to)
	}
	to.each(func(_ Class, register int8, r Reg) {
		if a.where[r] < 0 {
			a.fetch(r, register)
		}
	})
	a.dirty = to.dirty
}

// permute moves values between registers. It breaks a cycle by sending one value home.
func (a *allocator) permute(class Class, to *state) {
	for {
		moved, blocked := false, int8(-1)
		for rest := to.taken[class]; rest != 0; rest &= rest - 1 {
			register := int8(bits.TrailingZeros32(rest))
			switch r := to.holders[class][register]; {
			case a.where[r] < 0 || a.where[r] == register:
			case a.holders[class][register] != 0:
				blocked = a.where[r]
			default:
				a.put(&Inst{Op: Move}, a.inRegister(r, register), a.place(r))
				a.drop(r)
				a.hold(r, register)
				moved = true
			}
		}
		if blocked < 0 {
			return
		}
		if !moved {
			a.evict(class, blocked)
		}
	}
}

func (s *state) each(visit func(class Class, register int8, r Reg)) {
	for class := range classCount {
		for rest := s.taken[class]; rest != 0; rest &= rest - 1 {
			register := int8(bits.TrailingZeros32(rest))
			visit(class, register, s.holders[class][register])
		}
	}
}

func (s *state) find(class Class, r Reg) int8 {
	for register, holder := range s.holders[class] {
		if holder == r {
			return int8(register)
		}
	}
	return -1
}
