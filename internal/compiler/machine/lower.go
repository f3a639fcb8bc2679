package machine

import (
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A lowering turns one program into a function.
type lowering struct {
	*function
	*ir.Program
	*ir.Variation
	values  [][]Reg // one for a uniform value, and one for each vector of a varying one
	spare   []Reg   // from which those are cut
	arrays  []array
	scopes  []*scope
	loses   []bool // marks each Block and Loop that a divergent Break leaves for an outer Block
	running Reg    // a bit for each lane that runs the instruction at hand; never all zeros
	masks   unpacked
}

func (u *unit) newLowering(p *ir.Program) *lowering {
	l := &lowering{function: u.newFunction(), Program: p, Variation: p.Variation(), values: make([][]Reg, len(p.Code))}
	expected := 64
	for i := range p.Code {
		if op := p.Code[i].Op; op.Elementary() {
			expected += 1 + (1+op.Arity())*u.copies
		} else if op != ir.Const {
			expected += u.copies
		}
	}
	l.code, l.regs = make([]Inst, 0, expected), slices.Grow(l.regs, expected+len(p.Code))
	l.placeArrays()
	l.findLosses()
	return l
}

// lowerMain wraps a program in a loop over groups.
func (u *unit) lowerMain(p *ir.Program) *function {
	l := u.newLowering(p)
	carry := func(offset int) Reg {
		r := l.newRegs(1, Scalar, carried)
		l.move(r, l.load(Scalar, Load, inFrame(offset)))
		return r
	}
	advance := func(r Reg, by int) { l.emit(Inst{Op: ir.Add, Dst: r, Src: [4]Reg{r, l.number(by)}}) }
	var supplied []int
	for i, a := range p.Arrays {
		if a.Kind.Supplied() {
			l.arrays[i].base, supplied = carry(ArraysAt+8*len(supplied)), append(supplied, i)
		}
	}
	groups, head, done := carry(GroupsAt), l.newLabel(), l.newLabel()
	l.running = l.load(Scalar, Load, inFrame(RunningAt))

	l.emit(Inst{Op: LoopHead, Label: head})
	l.store(inFrame(GroupsAt), groups)
	l.body()
	advance(groups, -1)
	l.branchIfNone(groups, false, done)
	for _, i := range supplied {
		advance(l.arrays[i].base, 8*l.groupLanes()*p.Arrays[i].Stride)
	}
	l.emit(Inst{Op: Repeat, Label: head, Imm: int64(len(l.code))})

	l.emit(Inst{Op: Label, Label: done})
	l.emit(Inst{Op: Exit, Imm: int64(Done)})
	l.emit(Inst{Op: Label, Label: l.failure})
	l.emit(Inst{Op: Exit, Imm: int64(Failed)})
	return l.function
}

// lowerSubroutine takes a definition whose first arrays are its arguments and its result.
func (u *unit) lowerSubroutine(p *ir.Program, s *subroutine) *function {
	l := u.newLowering(p)
	l.arrays[0], l.arrays[1] = l.rowsInFrame(s.arguments), l.rowsInFrame(s.result)
	l.running = l.number(1<<l.groupLanes() - 1)
	l.emit(Inst{Op: Label, Label: s.label})
	l.body()
	for i, in := range l.code {
		if in.Op == Repeat { // its loops are short, and a pause could not keep the return address
			l.code[i].Imm = 0
		}
	}
	l.emit(Inst{Op: Return})
	return l.function
}

func (l *lowering) body() {
	for v := range ir.Value(len(l.Code)) {
		switch in := &l.Code[v]; in.Op {
		case ir.Nop, ir.Phi, ir.Const:
		case ir.Block:
			l.openBlock(v)
		case ir.Loop:
			l.openLoop(v)
		case ir.End:
			l.end(v)
		case ir.Break:
			l.leave(v)
		case ir.Check:
			l.check(in.Args[0])
		case ir.Load:
			l.values[v] = l.loadElement(v)
		case ir.Store:
			l.storeElement(v)
		default:
			if !l.isDeferred(v) {
				l.values[v] = l.compute(v)
			}
		}
	}
}

// isDeferred reports whether a value is worked out wherever it is used, since the user can
// often take it in: a branch its comparison, or a multiply-add its negation.
func (l *lowering) isDeferred(v ir.Value) bool {
	in := &l.Code[v]
	return in.Op == ir.Not || in.Op == ir.Neg || l.comparesScalars(v)
}

func (l *lowering) comparesScalars(v ir.Value) bool {
	in := &l.Code[v]
	return in.Op.Compares() && !l.Varies[v] && l.Code[in.Args[0]].Type != ir.Float64
}

// A form is how a value is held.
type form struct {
	class Class
	count int
}

func (l *lowering) formOf(t ir.Type, varies bool) form {
	switch {
	case varies && t == ir.Bool:
		return form{Mask, l.copies}
	case varies:
		return form{Vector, l.copies}
	case t == ir.Float64:
		return form{Vector, 1}
	}
	return form{Scalar, 1}
}

func (l *lowering) own(v ir.Value) form { return l.formOf(l.Code[v].Type, l.Varies[v]) }

// each returns the registers that a function gives for n vectors.
func (l *lowering) each(n int, reg func(i int) Reg) []Reg {
	if len(l.spare) < n {
		l.spare = make([]Reg, 1024)
	}
	regs := l.spare[:n:n]
	l.spare = l.spare[n:]
	for i := range regs {
		regs[i] = reg(i)
	}
	return regs
}

// get returns a value in its own form, or in a wider one.
func (l *lowering) get(v ir.Value, want form) []Reg {
	regs, have := l.values[v], l.own(v)
	var sole Reg
	switch word, known := l.Constant(v); {
	case known && want.class != Mask:
		sole = l.constant(want.class, word)
	case known:
		sole = l.constant(Scalar, word)
	default:
		if regs == nil {
			regs = l.compute(v)
		}
		if have == want {
			return regs
		}
		if sole = regs[0]; have.class == Scalar && want.class == Vector {
			sole = l.define(Vector, Inst{Op: Broadcast, Src: [4]Reg{sole}})
		}
	}
	if want.class == Mask {
		sole = l.unpack(l.scalar(ir.Sub, l.number(0), sole), 1)[0]
	}
	return l.each(want.count, func(int) Reg { return sole })
}

func (l *lowering) getScalar(v ir.Value) Reg { return l.get(v, form{Scalar, 1})[0] }

// compute lowers a pure instruction.
func (l *lowering) compute(v ir.Value) []Reg {
	in, result := l.Code[v], l.own(v)
	args := in.Operands()
	t := l.Code[args[len(args)-1]].Type
	if in.Op.Elementary() {
		return l.call(in.Op, args)[:result.count]
	}
	if (in.Op == ir.Div || in.Op == ir.Rem) && t == ir.Int && l.Varies[v] {
		return l.divide(in.Op, args[0], args[1])
	}
	if in.Op == ir.FMA {
		for i, factor := range args[:2] {
			if l.Code[factor].Op == ir.Neg && in.Op == ir.FMA {
				in.Op, args[i] = NegatedFMA, l.Code[factor].Args[0]
			}
		}
	}

	onScalars := result.class == Scalar && t != ir.Float64
	var sources [3][]Reg
	for i, arg := range args {
		want := form{Vector, result.count}
		if onScalars {
			want.class = Scalar
		} else if l.Code[arg].Type == ir.Bool {
			want.class = Mask
		}
		sources[i] = l.get(arg, want)
	}
	return l.each(result.count, func(i int) Reg {
		var regs [3]Reg
		for k := range args {
			regs[k] = sources[k][i]
		}
		switch {
		case onScalars && in.Op == ir.Not:
			return l.scalar(ir.Xor, regs[0], l.number(1))
		case onScalars:
			return l.scalar(in.Op, regs[:len(args)]...)
		}
		return l.narrowed(l.vector(in.Op, t, regs[:len(args)]...), in.Type, result.class)
	})
}

// narrowed makes a Scalar of a vector whose lanes are all alike, if the class asks for one.
func (l *lowering) narrowed(r Reg, t ir.Type, class Class) Reg {
	switch {
	case class != Scalar:
		return r
	case t == ir.Bool:
		return l.scalar(ir.And, l.scalar(Pack, r), l.number(1))
	}
	return l.scalar(Extract, r)
}

func (l *lowering) call(op ir.Op, args []ir.Value) []Reg {
	rowBytes := 8 * l.groupLanes()
	s := l.subroutines[op]
	if s == nil {
		s = &subroutine{l.newLabel(), l.reserve(len(args) * rowBytes), l.reserve(rowBytes)}
		l.subroutines[op], l.called = s, append(l.called, op)
	}
	for k, arg := range args {
		for i, r := range l.get(arg, form{Vector, l.copies}) {
			l.store(inFrame(s.arguments+k*rowBytes+i*8*l.target.Lanes()), r)
		}
	}
	l.emit(Inst{Op: Call, Label: s.label})
	return l.each(l.copies, func(i int) Reg { return l.load(Vector, Load, inFrame(s.result+i*8*l.target.Lanes())) })
}
