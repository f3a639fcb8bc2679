package machine

import (
	"math/bits"
	"slices"
)

// An allocator walks a function once, and keeps in registers the values that are needed
// soonest. Every value also has a home, in the frame or among the constants.
type allocator struct {
	*function
	*uses
	labelsAt map[int32]int32
	state
	where    []int8  // the register of each value, or -1
	homes    []int32 // their offsets in the frame, or 0 while there is none
	vacant   [classCount][]vacancy
	usable   [classCount]uint32
	due      [classCount][32]int32 // when each register is next read
	pinned   [classCount]uint32    // by the instruction at hand
	at       int32
	arrivals map[int32]*state // at each label
	muted    bool             // while a turn of a loop is only rehearsed, to see which values it wants in registers
}

// A state says which value each register holds.
type state struct {
	holders [classCount][32]Reg
	taken   [classCount]uint32
	dirty   [classCount]uint32 // whose homes are out of date
}

// A vacancy is a home that no value has needed since some instruction.
type vacancy struct{ offset, since int32 }

func (u *unit) allocate(f *function) {
	a := &allocator{
		function: f, uses: findUses(f), labelsAt: map[int32]int32{}, arrivals: map[int32]*state{},
		where: slices.Repeat([]int8{-1}, len(f.regs)), homes: make([]int32, len(f.regs)),
	}
	for i := range f.code {
		if f.code[i].Op == Label {
			a.labelsAt[f.code[i].Label] = int32(i)
		}
	}
	for class := range classCount {
		a.usable[class] = u.target.Registers(class)
	}
	a.walk(0, int32(len(f.code)))
}

func (a *allocator) walk(lo, hi int32) {
	for a.at = lo; a.at < hi; a.at++ {
		a.pinned = [classCount]uint32{}
		switch in := &a.code[a.at]; in.Op {
		case Label, Jump, Branch, Aside, LoopHead, Repeat:
			a.control(in)
		case Call:
			a.conform(&state{})
			a.put(in, Place{})
		case Move:
			a.copy(in)
		default:
			a.instruction(in)
		}
	}
}

func (a *allocator) instruction(in *Inst) {
	sources := a.sources(in)
	var dst Place
	if in.Op == Gather {
		dst = a.inRegister(in.Dst, a.take(a.classOf(in.Dst)))
	}
	reused := a.release(in)
	if class := a.classOf(in.Dst); in.Dst != 0 && in.Op != Gather {
		switch {
		case a.where[in.Dst] >= 0:
			dst = a.place(in.Dst)
		case reused[class] >= 0:
			dst = a.inRegister(in.Dst, reused[class])
		default:
			dst = a.inRegister(in.Dst, a.take(class))
		}
	}
	if !a.muted {
		a.target.Emit(in, dst, &sources)
	}
	if in.Dst != 0 {
		a.written(in.Dst, int8(dst.At))
	}
}

// copy carries out a Move. If the source is not needed again, its register just changes hands.
func (a *allocator) copy(in *Inst) {
	from := in.Src[0]
	if from == in.Dst {
		return
	}
	a.drop(in.Dst)
	register := a.where[from]
	if source := a.place(from); register < 0 || a.next(from, a.at) != never {
		a.pin(from)
		register = a.take(source.Class)
		a.put(&Inst{Op: Move}, a.inRegister(in.Dst, register), source)
	}
	a.release(in)
	a.written(in.Dst, register)
}

// sources brings into registers those that must be there, and those that are worth it.
func (a *allocator) sources(in *Inst) (places [4]Place) {
	for _, r := range in.Src {
		a.pin(r)
	}
	mayStay := a.target.InMemory(in)
	for i := len(in.Src) - 1; i >= 0; i-- {
		r := in.Src[i]
		if r <= frame || a.where[r] >= 0 {
			continue
		}
		switch class := a.classOf(r); {
		case class == Scalar && !a.isWorthLoading(r):
		case class == Vector && mayStay&(1<<i) != 0 && !a.isWorthLoading(r):
			mayStay = 0
		default:
			a.fetch(r, a.take(class))
			a.pin(r)
		}
	}
	for i, r := range in.Src {
		places[i] = a.place(r)
	}
	return places
}

// isWorthLoading reports whether a value will be read again before the one that it would evict.
func (a *allocator) isWorthLoading(r Reg) bool {
	v := &a.regs[r]
	if v.class == Scalar && v.role == fixed && int64(v.word) == int64(int32(v.word)) {
		return false // the instruction can hold it
	}
	next := a.next(r, a.at)
	if next == never || a.usable[v.class]&^a.taken[v.class] != 0 {
		return next != never
	}
	victim := a.victim(v.class)
	return next < a.due[v.class][victim] && (v.role != fixed || a.dirty[v.class]&(1<<victim) == 0)
}

// release frees the sources that are dead, and returns one freed register of each class, or -1.
func (a *allocator) release(in *Inst) [classCount]int8 {
	freed := [classCount]int8{-1, -1, -1}
	for _, r := range in.Src {
		if r <= frame || r == in.Dst {
			continue
		}
		class, register, next := a.classOf(r), a.where[r], a.next(r, a.at)
		if register >= 0 {
			a.due[class][register] = next
		}
		if next != never {
			continue
		}
		if a.drop(r); register >= 0 && freed[class] < 0 {
			freed[class] = register
		}
		if a.homes[r] != 0 && a.regs[r].role == temporary && !a.muted {
			a.vacant[class], a.homes[r] = append(a.vacant[class], vacancy{a.homes[r], a.at}), 0
		}
	}
	return freed
}

// take returns a free register, which it makes if need be.
func (a *allocator) take(class Class) int8 {
	if free := a.usable[class] &^ a.taken[class] &^ a.pinned[class]; free != 0 {
		return int8(bits.TrailingZeros32(free))
	}
	victim := a.victim(class)
	a.evict(class, victim)
	return victim
}

// victim returns the register that is needed last. One that costs no store counts as later.
func (a *allocator) victim(class Class) (victim int8) {
	latest := int64(-1)
	for rest := a.taken[class] &^ a.pinned[class]; rest != 0; rest &= rest - 1 {
		register := bits.TrailingZeros32(rest)
		wait := int64(a.due[class][register] - a.at)
		if a.dirty[class]&(1<<register) == 0 {
			wait *= 3
		}
		if wait > latest {
			victim, latest = int8(register), wait
		}
	}
	return victim
}

func (a *allocator) evict(class Class, register int8) {
	a.save(class, register)
	a.drop(a.holders[class][register])
}

// save brings the home of a register's value up to date.
func (a *allocator) save(class Class, register int8) {
	if r := a.holders[class][register]; a.dirty[class]&(1<<register) != 0 {
		a.put(&Inst{Op: Move}, a.home(r), a.place(r))
		a.dirty[class] &^= 1 << register
	}
}

func (a *allocator) fetch(r Reg, register int8) {
	a.put(&Inst{Op: Move}, a.inRegister(r, register), a.home(r))
	a.hold(r, register)
}

func (a *allocator) hold(r Reg, register int8) {
	class := a.classOf(r)
	a.holders[class][register], a.where[r], a.due[class][register] = r, register, a.next(r, a.at)
	a.taken[class] |= 1 << register
}

func (a *allocator) written(r Reg, register int8) {
	class := a.classOf(r)
	a.hold(r, register)
	if a.dirty[class] |= 1 << register; a.due[class][register] == never {
		a.drop(r)
	}
}

func (a *allocator) drop(r Reg) {
	if class, register := a.classOf(r), a.where[r]; register >= 0 {
		a.holders[class][register], a.where[r] = 0, -1
		a.taken[class] &^= 1 << register
		a.dirty[class] &^= 1 << register
	}
}

func (a *allocator) pin(r Reg) {
	if a.where[r] >= 0 {
		a.pinned[a.classOf(r)] |= 1 << a.where[r]
	}
}

func (a *allocator) classOf(r Reg) Class { return a.regs[r].class }

func (a *allocator) inRegister(r Reg, register int8) Place {
	return Place{Kind: InRegister, Class: a.classOf(r), At: int32(register)}
}

func (a *allocator) place(r Reg) Place {
	switch {
	case r == 0:
		return Place{}
	case r == frame:
		return Place{Kind: IsFrame}
	case a.where[r] >= 0:
		return a.inRegister(r, a.where[r])
	}
	return a.home(r)
}

// home returns where a value lives when it is in no register, and finds that place when it is
// first needed. A vacancy will do only if it began before the value did,
// or the next turn of a loop would write over it.
func (a *allocator) home(r Reg) Place {
	v := &a.regs[r]
	switch vacant := a.vacant[v.class]; {
	case v.role == fixed:
		return Place{Kind: IsConstant, Class: v.class, Word: v.word}
	case a.homes[r] != 0:
	case v.role == temporary && len(vacant) > 0 && vacant[0].since < a.firstWrite[r]:
		a.homes[r], a.vacant[v.class] = vacant[0].offset, vacant[1:]
	case v.class == Vector:
		a.homes[r] = int32(a.reserve(8 * a.target.Lanes()))
	default:
		a.homes[r] = int32(a.reserve(8))
	}
	return Place{Kind: InFrame, Class: v.class, At: a.homes[r]}
}

// put emits an instruction whose operands have their places already.
func (a *allocator) put(in *Inst, dst Place, sources ...Place) {
	if !a.muted {
		var places [4]Place
		copy(places[:], sources)
		a.target.Emit(in, dst, &places)
	}
}
