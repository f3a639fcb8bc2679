package ptx

import (
	"fmt"
	"strings"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

var (
	prefixes = [...]string{ir.Bool: "p", ir.Int: "r", ir.Float64: "f"}
	suffixes = [...]string{ir.Bool: "pred", ir.Int: "b64", ir.Float64: "f64"}
)

// In a template, D is the destination, and X, Y and Z are the arguments. %p, %a, %b and %x are spare.
var templates = [...]map[ir.Op]string{
	ir.Bool: {
		ir.And: "and.pred D, X, Y;", ir.Or: "or.pred D, X, Y;", ir.Xor: "xor.pred D, X, Y;", ir.Not: "not.pred D, X;",
	},
	ir.Int: {
		ir.Add: "add.s64 D, X, Y;", ir.Sub: "sub.s64 D, X, Y;", ir.Mul: "mul.lo.s64 D, X, Y;",
		ir.Div: safeDivisor + "div.s64 %a, X, %a; mul.lo.s64 %b, X, Y; selp.b64 D, %b, %a, %p;",
		ir.Rem: safeDivisor + "rem.s64 D, X, %a;",
		ir.And: "and.b64 D, X, Y;", ir.Or: "or.b64 D, X, Y;", ir.Xor: "xor.b64 D, X, Y;",
		ir.ShiftLeft: count + "shl.b64 D, X, %count;", ir.ShiftRight: count + "shr.u64 D, X, %count;", ir.ShiftSigned: count + "shr.s64 D, X, %count;",
		ir.Less: "setp.lt.s64 D, X, Y;", ir.Equal: "setp.eq.s64 D, X, Y;", ir.Below: "setp.lt.u64 D, X, Y;",
		ir.Select: "selp.b64 D, Y, Z, X;", ir.ToFloat: "cvt.rn.f64.s64 D, X;", ir.FromBits: "mov.b64 D, X;",
	},
	ir.Float64: {
		ir.Add: "add.rn.f64 D, X, Y;", ir.Sub: "sub.rn.f64 D, X, Y;", ir.Mul: "mul.rn.f64 D, X, Y;", ir.Div: "div.rn.f64 D, X, Y;",
		ir.FMA: "fma.rn.f64 D, X, Y, Z;", ir.Neg: "neg.f64 D, X;", ir.Abs: "abs.f64 D, X;", ir.Sqrt: "sqrt.rn.f64 D, X;",
		ir.Floor: "cvt.rmi.f64.f64 D, X;", ir.Ceil: "cvt.rpi.f64.f64 D, X;", ir.Trunc: "cvt.rzi.f64.f64 D, X;", ir.RoundEven: "cvt.rni.f64.f64 D, X;",
		ir.Less: "setp.lt.f64 D, X, Y;", ir.LessOrEqual: "setp.le.f64 D, X, Y;", ir.Equal: "setp.eq.f64 D, X, Y;", ir.NotEqual: "setp.neu.f64 D, X, Y;",
		ir.Lesser: "setp.lt.f64 %p, X, Y; selp.f64 D, X, Y, %p;", ir.Greater: "setp.gt.f64 %p, X, Y; selp.f64 D, X, Y, %p;",
		ir.Select: "selp.f64 D, Y, Z, X;", ir.Bits: "mov.b64 D, X;",
		ir.ToInt: "abs.f64 %x, X; setp.lt.f64 %p, %x, 0d43e0000000000000; cvt.rzi.s64.f64 %a, X; selp.b64 D, %a, 0x8000000000000000, %p;",
	},
}

const (
	count       = "cvt.u32.u64 %count, Y; "
	safeDivisor = "add.s64 %a, Y, 1; setp.le.u64 %p, %a, 1; selp.b64 %a, 1, Y, %p; " // for 0 and -1
)

func (w *writer) register(v ir.Value) string {
	return fmt.Sprint("%", prefixes[w.Program.Code[v].Type], v)
}

func (w *writer) instructions() {
	for v := range ir.Value(len(w.Program.Code)) {
		switch in := &w.Program.Code[v]; {
		case in.Op == ir.Const && in.Type == ir.Float64:
			w.line("mov.f64 %s, 0d%016X;", w.register(v), in.Imm)
		case in.Op == ir.Const && in.Type == ir.Bool:
			w.line("setp.eq.s32 %s, 1, %d;", w.register(v), in.Imm)
		case in.Op == ir.Const:
			w.line("mov.b64 %s, %#x;", w.register(v), in.Imm)
		case in.Op == ir.Load || in.Op == ir.Store:
			w.access(v, in)
		case in.Op.Elementary():
			w.call(v, in)
		case in.Op.Pure():
			args := in.Operands()
			names := strings.NewReplacer("D", w.register(v), "X", w.register(in.Args[0]), "Y", w.register(in.Args[1]), "Z", w.register(in.Args[2]))
			w.line("%s", names.Replace(templates[w.Program.Code[args[len(args)-1]].Type][in.Op]))
		default:
			w.control(v, in)
		}
	}
	w.line("st.param.f64 [result], %%result; ret;")
}

func (w *writer) control(v ir.Value, in *ir.Instr) {
	switch {
	case in.Op == ir.Check:
		w.line("@!%s bra $check;", w.register(in.Args[0]))
	case in.Op == ir.Loop:
		w.pass(v, v)
		w.line("$at%d:", v)
	case in.Op == ir.Break:
		w.line("@!%s bra $at%d;", w.register(in.Args[0]), v)
		w.pass(v, in.Partner())
		w.line("bra $at%d; $at%d:", in.Partner(), v)
	case in.Op == ir.End && w.Program.Code[in.Partner()].Op == ir.Block:
		w.line("$at%d:", in.Partner())
	case in.Op == ir.End:
		if w.MostTurns > 0 {
			w.line("sub.s64 %%turns, %%turns, 1; setp.lt.s64 %%p, %%turns, 0; @%%p bra $spent;")
		}
		w.pass(v, in.Partner())
		w.line("bra $at%d;", in.Partner())
	}
}

// pass goes by way of a second register for each Phi, since a Phi may be among the values.
func (w *writer) pass(edge, scope ir.Value) {
	first, end := w.Phis(scope)
	next := func(phi ir.Value) string { return "%n" + w.register(phi)[1:] }
	for phi := first; phi < end; phi++ {
		w.line("mov.%s %s, %s;", suffixes[w.Program.Code[phi].Type], next(phi), w.register(w.Edges[edge][phi-first]))
	}
	for phi := first; phi < end; phi++ {
		w.line("mov.%s %s, %s;", suffixes[w.Program.Code[phi].Type], w.register(phi), next(phi))
	}
}

func (w *writer) access(v ir.Value, in *ir.Instr) {
	a, index, space := &w.Arrays[in.Imm], w.register(in.Args[0]), "global"
	switch {
	case in.Imm == inputs && w.arguments:
		w.line("mov.f64 %s, %%argument%d;", w.register(v), w.Program.Code[in.Args[0]].Imm)
		return
	case in.Imm == results && w.Returns:
		w.line("mov.f64 %%result, %s;", w.register(in.Args[1]))
		return
	case a.Kind == ir.Local:
		space = "local"
		w.line("mov.u64 %%a, local%d; mad.lo.s64 %%a, %s, 8, %%a;", in.Imm, index)
	case a.Kind == ir.Table:
		w.line("add.s64 %%a, %%memory, %d; mad.lo.s64 %%a, %s, 8, %%a;", w.offsetOf(a.Data), index)
	default:
		w.line("mad.lo.s64 %%a, %s, %d, %%array%d;", index, 8*ir.Lanes, in.Imm)
	}
	switch {
	case in.Op == ir.Load && a.Type == ir.Bool:
		w.line("ld.%s.b64 %%b, [%%a]; setp.ne.s64 %s, %%b, 0;", space, w.register(v))
	case in.Op == ir.Load:
		w.line("ld.%s.%s %s, [%%a];", space, suffixes[a.Type], w.register(v))
	case a.Type == ir.Bool:
		w.line("selp.b64 %%b, 1, 0, %s; st.%s.b64 [%%a], %%b;", w.register(in.Args[1]), space)
	default:
		w.line("st.%s.%s [%%a], %s;", space, suffixes[a.Type], w.register(in.Args[1]))
	}
}

func (w *writer) call(v ir.Value, in *ir.Instr) {
	w.define(in.Op)
	w.line("{ .param .b64 returned; .param .b64 passed; st.param.u64 [passed], %%memory;")
	var names string
	for i, argument := range in.Operands() {
		w.line(".param .b64 argument%d; st.param.f64 [argument%[1]d], %s;", i, w.register(argument))
		names += fmt.Sprintf("argument%d, ", i)
	}
	w.line("call (returned), %vOf, (%spassed); ld.param.f64 %s, [returned]; }", in.Op, names, w.register(v))
}
