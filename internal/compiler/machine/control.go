package machine

import (
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A scope is an open Block or Loop.
type scope struct {
	start  ir.Value
	label  int32
	length int // of the code, when it was opened
	entry  Reg // the lanes that ran then
	masks  unpacked

	// lanes has those that have come to a Block's End, or that go round a Loop. It is 0 if
	// no lane can leave for an outer Block, since they are then the lanes that entered.
	lanes   Reg
	reached bool // by a Break so far
}

// unpacked is some lanes, both as bits and as a mask for each vector.
type unpacked struct {
	bits    Reg
	vectors []Reg
}

// runningMasks unpacks the running lanes, once for as long as they stay the same.
func (l *lowering) runningMasks() []Reg {
	if l.masks.bits != l.running {
		l.masks = unpacked{l.running, l.unpack(l.running, l.copies)}
	}
	return l.masks.vectors
}

func (l *lowering) findLosses() {
	l.loses = make([]bool, len(l.Code))
	var open []ir.Value
	for v, in := range l.Code {
		switch {
		case in.Op == ir.Block || in.Op == ir.Loop:
			open = append(open, ir.Value(v))
		case in.Op == ir.End:
			open = open[:len(open)-1]
		case in.Op == ir.Break && l.Varies[v]:
			for i := len(open) - 1; open[i] != in.Partner(); i-- {
				l.loses[open[i]] = true
			}
		}
	}
}

func (l *lowering) open(v ir.Value, phis role) *scope {
	s := &scope{start: v, label: l.newLabel(), length: len(l.code), entry: l.running, masks: l.masks}
	l.scopes = append(l.scopes, s)
	for phi, end := l.Phis(v); phi < end; phi++ {
		own := l.own(phi)
		l.values[phi] = l.each(own.count, func(int) Reg { return l.newRegs(1, own.class, phis) })
	}
	if l.loses[v] {
		s.lanes = l.newRegs(1, Scalar, phis)
	}
	return s
}

func (l *lowering) openBlock(v ir.Value) {
	if s := l.open(v, accumulated); s.lanes != 0 && l.Varies[v] {
		l.move(s.lanes, l.number(0))
	}
}

func (l *lowering) openLoop(v ir.Value) {
	s := l.open(v, carried)
	l.pass(v, s)
	if s.lanes != 0 {
		l.running = s.lanes
	}
	l.emit(Inst{Op: LoopHead, Label: s.label})
}

// eachPhi visits the registers of a scope's Phis, beside those that an edge brings them.
func (l *lowering) eachPhi(edge ir.Value, s *scope, visit func(t ir.Type, vector int, phi, value Reg)) {
	first, _ := l.Phis(s.start)
	for k, v := range l.Edges[edge] {
		phi := first + ir.Value(k)
		for i, value := range l.get(v, l.own(phi)) {
			visit(l.Code[phi].Type, i, l.values[phi][i], value)
		}
	}
}

// pass takes all the running lanes along an edge.
func (l *lowering) pass(edge ir.Value, s *scope) {
	var moves [][2]Reg
	l.eachPhi(edge, s, func(_ ir.Type, _ int, phi, value Reg) {
		if l.regs[value].role == carried { // which one of these moves may overwrite
			value = l.define(l.regs[value].class, Inst{Op: Move, Src: [4]Reg{value}})
		}
		moves = append(moves, [2]Reg{phi, value})
	})
	for _, m := range moves {
		l.move(m[0], m[1])
	}
	if s.lanes != 0 {
		l.move(s.lanes, l.running)
	}
}

func (l *lowering) end(v ir.Value) {
	s := l.scopes[len(l.scopes)-1]
	l.scopes, l.masks = l.scopes[:len(l.scopes)-1], s.masks
	if l.Code[s.start].Op == ir.Loop {
		l.pass(v, s)
		l.emit(Inst{Op: Repeat, Label: s.label, Imm: int64(len(l.code) - s.length)})
		return
	}
	l.emit(Inst{Op: Label, Label: s.label})
	if l.running = s.entry; s.lanes != 0 {
		if l.running = s.lanes; l.Varies[s.start] {
			l.branchIfNone(l.running, false, l.nextMeeting())
		}
	}
}

// nextMeeting returns the label of the innermost Block at which lanes may be waiting.
func (l *lowering) nextMeeting() int32 {
	for _, s := range slices.Backward(l.scopes) {
		if l.Varies[s.start] {
			return s.label
		}
	}
	panic("machine: lanes part outside any divergent block")
}

// leave lowers a Break.
func (l *lowering) leave(v ir.Value) {
	in := &l.Code[v]
	s, condition := l.scopes[slices.IndexFunc(l.scopes, func(s *scope) bool { return s.start == in.Partner() })], in.Args[0]
	allLeave := func() {
		if l.Varies[v] {
			l.wait(v, s, func() Reg { return l.running })
			l.jump(l.nextMeeting())
		} else {
			l.pass(v, s)
			l.jump(s.label)
		}
	}
	switch {
	case l.Is(condition, 1):
		allLeave()
	case l.Varies[condition]:
		staying := l.lanesWhereNot(condition)
		l.wait(v, s, func() Reg { return l.scalar(ir.Xor, l.running, staying) })
		l.running = staying
		l.branchIfNone(staying, false, l.nextMeeting())
	case !l.Varies[v] && s.lanes == 0 && len(l.Edges[v]) == 0:
		l.branch(condition, false, s.label)
	default:
		l.aside(func(label int32) { l.branch(condition, false, label) }, func(int32) { allLeave() })
	}
}

// wait leaves some lanes, and what they carry, at the End of a divergent Block.
func (l *lowering) wait(edge ir.Value, s *scope, leaving func() Reg) {
	// The first Break may write all the lanes of the Phis, since those that stay get theirs from a
	// later Break. But one in an inner scope may run again, when some lanes already wait.
	overwrites := !s.reached && s == l.scopes[len(l.scopes)-1]
	s.reached = true
	var lanes Reg
	if s.lanes != 0 || !overwrites {
		lanes = leaving()
	}
	var masks []Reg
	l.eachPhi(edge, s, func(t ir.Type, i int, phi, value Reg) {
		if !overwrites {
			if masks == nil {
				masks = l.unpack(lanes, l.copies)
			}
			if t == ir.Bool {
				changes := l.vector(ir.And, t, masks[i], l.vector(ir.Xor, t, value, phi))
				l.emit(Inst{Op: ir.Xor, Type: t, Dst: phi, Src: [4]Reg{phi, changes}})
			} else {
				l.emit(Inst{Op: ir.Select, Type: t, Dst: phi, Src: [4]Reg{masks[i], value, phi}})
			}
			return
		}
		l.move(phi, value)
	})
	if s.lanes != 0 {
		l.emit(Inst{Op: ir.Or, Dst: s.lanes, Src: [4]Reg{s.lanes, lanes}})
	}
}

// lanesWhereNot returns the running lanes in which a varying condition fails.
func (l *lowering) lanesWhereNot(condition ir.Value) Reg {
	if in := &l.Code[condition]; in.Op == ir.Not {
		return l.scalar(ir.And, l.pack(l.get(in.Args[0], l.own(condition))), l.running)
	}
	return l.scalar(ir.And, l.scalar(ir.Xor, l.pack(l.get(condition, l.own(condition))), l.number(-1)), l.running)
}

// branch jumps if a uniform condition holds, or with negated, if it fails.
func (l *lowering) branch(condition ir.Value, negated bool, label int32) {
	switch in := &l.Code[condition]; {
	case in.Op == ir.Not:
		l.branch(in.Args[0], !negated, label)
	case l.comparesScalars(condition):
		l.emit(Inst{Op: Branch, Condition: in.Op, Negated: negated, Label: label, Src: [4]Reg{l.getScalar(in.Args[0]), l.getScalar(in.Args[1])}})
	default:
		l.branchIfNone(l.getScalar(condition), !negated, label)
	}
}

func (l *lowering) check(condition ir.Value) {
	if l.Varies[condition] {
		l.branchIfNone(l.lanesWhereNot(condition), true, l.failure)
	} else {
		l.branch(condition, true, l.failure)
	}
}
