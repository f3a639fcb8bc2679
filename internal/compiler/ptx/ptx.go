// Package ptx writes a program as PTX, for NVIDIA's driver to compile. A thread is a lane, and
// the device itself looks after the lanes that part ways.
//
// Every operation on floats names its rounding, so the driver can fuse none.
package ptx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/library"
)

// Name is that of the function which runs a program:
//
//	double compiledProgram(const double *inputs, double *results, const double *parameters, Word *memory)
//
// The first three are the program's first arrays, each as one lane of a tile. memory is the
// device's copy of [Code.Memory].
const Name = "compiledProgram"

// Code is the text of some functions, and the words that they need on the device.
type Code struct {
	Text   string
	Memory []uint64

	// MayFail means that the memory starts with a status and then room for the inputs, which the
	// first thread to fail fills in. The threads that start after that do nothing.
	MayFail bool
}

// The statuses.
const (
	Running = iota
	FailedCheck
	OutOfTurns
)

// Options say how to write a program.
type Options struct {
	// Returns makes the function return its one result, in place of storing it.
	Returns bool

	// MostTurns, unless it is 0, bounds how often a thread goes round all its loops together.
	// Nothing else can stop a device.
	MostTurns int
}

// Write returns the code of a program.
func Write(p *ir.Program, options Options) *Code {
	m := &module{Code: &Code{MayFail: p.Has(ir.Check) || options.MostTurns > 0 && p.Has(ir.Loop)}, tables: map[*uint64]int{}}
	if m.MayFail {
		m.Memory = make([]uint64, 1+p.Arrays[inputs].Len)
	}
	m.Text += m.newWriter(library.Inline(p), options).entry()
	return m.Code
}

const inputs, results, parameters = 0, 1, 2

// A module collects the functions and the tables of a program.
type module struct {
	*Code
	defined []ir.Op
	tables  map[*uint64]int // where each is in the memory
}

// define adds an elementary function, after those that it calls.
func (m *module) define(op ir.Op) {
	if !slices.Contains(m.defined, op) {
		m.defined = append(m.defined, op)
		text := m.newWriter(library.Define(op), Options{Returns: true}).subroutine(op)
		m.Text += text
	}
}

func (m *module) offsetOf(table []uint64) int {
	if _, placed := m.tables[&table[0]]; !placed {
		m.tables[&table[0]], m.Memory = len(m.Memory), append(m.Memory, table...)
	}
	return 8 * m.tables[&table[0]]
}

// A writer writes one function.
type writer struct {
	*module
	*ir.Program
	Options
	body      strings.Builder
	arguments bool // its inputs are in registers
}

func (m *module) newWriter(p *ir.Program, options Options) *writer {
	return &writer{module: m, Program: p, Options: options}
}

func (w *writer) line(format string, args ...any) { fmt.Fprintf(&w.body, "\t"+format+"\n", args...) }

func (w *writer) entry() string {
	for i, name := range []string{inputs: "inputs", results: "results", parameters: "parameters"} {
		w.line("ld.param.u64 %%array%[1]d, [%[2]s]; cvta.to.global.u64 %%array%[1]d, %%array%[1]d;", i, name)
	}
	w.line("ld.param.u64 %%memory, [memory]; cvta.to.global.u64 %%memory, %%memory;")
	if w.MayFail {
		w.line("ld.volatile.global.u64 %%a, [%%memory]; setp.ne.u64 %%p, %%a, %d; @%%p bra $failed;", Running)
		w.line("mov.b64 %%turns, %d;", w.MostTurns)
	}
	w.instructions()
	if w.MayFail {
		w.reportFailure()
	}
	return w.function(Name, "inputs", "results", "parameters", "memory")
}

// reportFailure lets one thread claim the memory, and copy its inputs there.
func (w *writer) reportFailure() {
	w.line("$check: mov.b64 %%b, %d; bra $claim;", FailedCheck)
	w.line("$spent: mov.b64 %%b, %d;", OutOfTurns)
	w.line("$claim: atom.global.cas.b64 %%a, [%%memory], %d, %%b; setp.ne.u64 %%p, %%a, %[1]d; @%%p bra $failed;", Running)
	w.line("$copy: ld.global.u64 %%b, [%%array0]; st.global.u64 [%%memory+8], %%b;")
	w.line("add.s64 %%array0, %%array0, %d; add.s64 %%memory, %%memory, 8; add.s64 %%a, %%a, 1;", 8*ir.Lanes)
	w.line("setp.lt.s64 %%p, %%a, %d; @%%p bra $copy;", w.Arrays[inputs].Len)
	w.line("$failed: mov.f64 %%result, 0d7FF8000000000000; st.param.f64 [result], %%result; ret;")
}

func (w *writer) subroutine(op ir.Op) string {
	names := []string{"x", "y"}[:op.Arity()]
	for i, name := range names {
		w.line("ld.param.f64 %%argument%d, [%s];", i, name)
	}
	w.line("ld.param.u64 %%memory, [memory];")
	w.arguments = true
	w.instructions()
	return w.function(op.String()+"Of", append(names, "memory")...)
}

// function puts the declarations around the body.
func (w *writer) function(name string, parameters ...string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n.func (.param .b64 result) %s(.param .b64 %s)\n{\n", name, strings.Join(parameters, ", .param .b64 "))
	fmt.Fprintf(&text, "\t.reg .pred %%p, %%p<%[1]d>, %%np<%[1]d>;\n", len(w.Program.Code))
	fmt.Fprintf(&text, "\t.reg .b64 %%a, %%b, %%turns, %%memory, %%array<3>, %%r<%[1]d>, %%nr<%[1]d>;\n", len(w.Program.Code))
	fmt.Fprintf(&text, "\t.reg .f64 %%x, %%result, %%argument<2>, %%f<%[1]d>, %%nf<%[1]d>;\n\t.reg .b32 %%count;\n", len(w.Program.Code))
	for i, extent := range w.Extents() {
		if a := w.Arrays[i]; a.Kind == ir.Local && extent.First != 0 {
			fmt.Fprintf(&text, "\t.local .align 8 .b8 local%d[%d];\n", i, 8*a.Len)
		}
	}
	return text.String() + "\tmov.f64 %result, 0d0000000000000000;\n" + w.body.String() + "}\n"
}
