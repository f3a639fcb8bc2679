//go:build cuda

package cuda

import (
	_ "embed"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/starling-pso/starling/kernel"
)

// A program is compiled by writing it as a PTX function, for the kernels of
// kernels/compiled.cu to call. Its values then live in registers, and its constants in the code.

//go:embed kernels/compiled.ptx
var template string

// mostCompiled bounds the driver's time to compile, which grows faster than a program does.
var mostCompiled = 4096 // instructions

const rowBytes = 8 * kernel.Lanes

func (p *program) compiles() bool {
	tooFar := func(in instruction) bool { return in.row > math.MaxInt32/rowBytes } // for an address's offset
	return len(p.code) <= mostCompiled && !slices.ContainsFunc(p.code, tooFar)
}

// An outcome is what a compiled program does with its outputs.
type outcome bool

const returnsOutput, storesOutputs outcome = false, true

// The accumulator is %x, and the operand is %y. Comparisons are as in kernels/op.cuh.
const (
	asNumber = "; selp.f64 %x, 0d3FF0000000000000, " + zero + ", %p"
	orNaN    = "; setp.nan.f64 %q, %x, %x; or.pred %p, %p, %q; selp.f64 %x, %x, %y, %p"
	zero     = "0d0000000000000000"
)

var inlineOps = map[kernel.Op]string{
	kernel.OpNeg:         "neg.f64 %x, %x",
	kernel.OpAbs:         "abs.f64 %x, %x",
	kernel.OpSqrt:        "sqrt.rn.f64 %x, %x",
	kernel.OpFloor:       "cvt.rmi.f64.f64 %x, %x",
	kernel.OpAdd:         "add.rn.f64 %x, %x, %y",
	kernel.OpSub:         "sub.rn.f64 %x, %x, %y",
	kernel.OpMul:         "mul.rn.f64 %x, %x, %y",
	kernel.OpDiv:         "div.rn.f64 %x, %x, %y",
	kernel.OpMin:         "setp.lt.f64 %p, %x, %y" + orNaN,
	kernel.OpMax:         "setp.gt.f64 %p, %x, %y" + orNaN,
	kernel.OpLess:        "setp.lt.f64 %p, %x, %y" + asNumber,
	kernel.OpLessOrEqual: "setp.le.f64 %p, %x, %y" + asNumber,
	kernel.OpEqual:       "setp.eq.f64 %p, %x, %y" + asNumber,
	kernel.OpNotEqual:    "setp.neu.f64 %p, %x, %y" + asNumber,
	kernel.OpIf:          "setp.neu.f64 %p, %x, " + zero + "; selp.f64 %x, %y, " + zero + ", %p",
	kernel.OpUnless:      "setp.eq.f64 %p, %x, " + zero + "; selp.f64 %x, %y, " + zero + ", %p",
	kernel.OpSubFrom:     "sub.rn.f64 %x, %y, %x",
	kernel.OpDivInto:     "div.rn.f64 %x, %y, %x",
	kernel.OpLoad:        "mov.f64 %x, %y",
}

var calledOps = map[kernel.Op]string{
	kernel.OpRound: "RoundOf", kernel.OpSin: "SinOf", kernel.OpCos: "CosOf", kernel.OpTan: "TanOf",
	kernel.OpSinPi: "SinPiOf", kernel.OpCosPi: "CosPiOf", kernel.OpAtan: "AtanOf", kernel.OpTanh: "TanhOf",
	kernel.OpExp: "ExpOf", kernel.OpLog: "LogOf", kernel.OpLog10: "Log10Of", kernel.OpPow: "PowOf",
}

const (
	header = `
.func (.param .b64 result) compiledProgram(.param .b64 variables, .param .b64 data, .param .b64 outputs)
{
	.reg .pred %%p, %%q;
	.reg .b64 %%variables, %%data, %%outputs;
	.reg .f64 %%x, %%y, %%output, %%scratch<%d>;
	ld.param.u64 %%variables, [variables]; cvta.to.global.u64 %%variables, %%variables;
	ld.param.u64 %%data, [data]; cvta.to.global.u64 %%data, %%data;
	ld.param.u64 %%outputs, [outputs]; cvta.to.global.u64 %%outputs, %%outputs;
	mov.f64 %%x, ` + zero + `; mov.f64 %%output, %%x;
`
	footer = "\tst.param.f64 [result], %output;\n\tret;\n}\n"

	unaryCall = `{ .param .b64 a; .param .b64 r; st.param.f64 [a], %%x; call (r), %s, (a); ld.param.f64 %%x, [r]; }`

	binaryCall = `{ .param .b64 a; .param .b64 b; .param .b64 r; st.param.f64 [a], %%x; st.param.f64 [b], %%y;` +
		` call (r), %s, (a, b); ld.param.f64 %%x, [r]; }`
)

// compile returns a module with some of the template's kernels.
func (p *program) compile(o outcome, kernels ...string) string {
	var body strings.Builder
	fmt.Fprintf(&body, header, p.scratch+1)
	for _, in := range p.code {
		body.WriteString("\t" + p.translate(in, o) + "\n")
	}
	body.WriteString(footer)
	return excerpt(kernels, body.String()) + body.String()
}

func (p *program) translate(in instruction, o outcome) string {
	op := kernel.Op(in.op)
	place, inMemory := p.place(in, o)
	load := "mov.f64 %y, " + place + "; "
	if inMemory {
		load = "ld.global.f64 %y, " + place + "; "
	}
	called, isCalled := calledOps[op]
	switch {
	case op == kernel.OpStore && inMemory:
		return "st.global.f64 " + place + ", %x;"
	case op == kernel.OpStore:
		return "mov.f64 " + place + ", %x;"
	case op.Unary() && isCalled:
		return fmt.Sprintf(unaryCall, called)
	case op.Unary():
		return inlineOps[op] + ";"
	case isCalled:
		return load + fmt.Sprintf(binaryCall, called)
	}
	return load + inlineOps[op] + ";"
}

// place returns an instruction's operand: a constant, a register or an address.
func (p *program) place(in instruction, o outcome) (operand string, inMemory bool) {
	switch {
	case kernel.Op(in.op).Unary():
		return "", false
	case in.source == fromVariable:
		return fmt.Sprintf("[%%variables+%d]", in.row*rowBytes), true
	case in.source == fromDatum:
		return fmt.Sprintf("[%%data+%d]", in.row*rowBytes), true
	case in.source == fromConstant:
		return fmt.Sprintf("0d%016X", math.Float64bits(p.constants[in.row])), false
	case in.source == fromScratch:
		return fmt.Sprintf("%%scratch%d", in.row), false
	case o == storesOutputs:
		return fmt.Sprintf("[%%outputs+%d]", in.row*rowBytes), true
	}
	return "%output", false
}

// definition matches the start of a kernel or of an operation's function, and its name.
var definition = regexp.MustCompile(`(?m)^\.visible (?:\.entry (\w+)|\.func .* (\w+Of))\(`)

// excerpt returns the template less what the driver need not compile: other kernels, and
// the operations that a body does not call.
func excerpt(kernels []string, body string) string {
	var kept strings.Builder
	for part := range strings.SplitAfterSeq(template, "\n}\n") {
		found := definition.FindStringSubmatch(part)
		if found != nil && !slices.Contains(kernels, found[1]) && !strings.Contains(body, " "+found[2]+",") {
			part, _, _ = strings.Cut(part, found[0])
		}
		kept.WriteString(part)
	}
	// The template was built for a linker. Without one, its functions can be private.
	private := strings.NewReplacer(".extern .func", ".func", ".visible .func", ".func", ".weak .shared", ".shared")
	return private.Replace(kept.String())
}
