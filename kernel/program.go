package kernel

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/starling-pso/starling/internal/compiler"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/isa"
)

// A Program is a sequence of operations on an accumulator, which every particle
// runs in a lane of its own. It is compiled to machine code when it is first run.
type Program struct {
	code []Instruction
	rows [bankCount]int

	builds *builds
}

// An Instruction sets the accumulator to Op.Of(accumulator, operand). Its operand
// is a row of a bank, and is ignored by an operation of x alone.
type Instruction struct {
	Op   Op
	Bank Bank
	Row  int
}

// A Bank is one of the matrices of a [Memory].
type Bank uint8

// The banks.
const (
	Inputs Bank = iota
	Outputs
	Constants
	Scratch
	secondInputs // for Apply
	bankCount
)

// Memory holds a program's operands.
type Memory struct {
	Inputs, Outputs Matrix // with a lane for each particle
	Constants       Matrix // one tile, which all tiles share
	Scratch         Matrix // of [GroupLanes] particles
}

// GroupLanes is how many particles run a program at a time.
const GroupLanes = 4 * Lanes

// NewProgram returns the program of some instructions.
func NewProgram(code []Instruction) *Program {
	const maxRows = 1 << 26
	p := &Program{code: slices.Clone(code), builds: &builds{}}
	for _, in := range code {
		require(in.Op < opEnd && in.Bank < bankCount && in.Row >= 0 && in.Row < maxRows, "an instruction is out of range")
		require(in.Op != OpStore || in.Bank == Outputs || in.Bank == Scratch, "a program stores to its inputs")
		if !in.Op.Unary() {
			p.rows[in.Bank] = max(p.rows[in.Bank], in.Row+1)
		}
	}
	return p
}

// Run runs a program for every lane of m.Outputs, with accumulators that start
// at zero. The outputs must not overlap the inputs.
func (b Backend) Run(p *Program, m *Memory) {
	lanes, strides := m.Outputs.lanes(), [bankCount]int{}
	matrices := [bankCount]Matrix{Inputs: m.Inputs, Outputs: m.Outputs, Constants: m.Constants, Scratch: m.Scratch}
	for bank, needed := range [...]int{Inputs: lanes, Outputs: lanes, Constants: min(lanes, Lanes), Scratch: min(lanes, GroupLanes)} {
		if matrix := matrices[bank]; p.rows[bank] > 0 && lanes > 0 {
			require(p.rows[bank] <= matrix.Dim() && needed <= matrix.lanes(), "a program's operand is outside its memory")
			strides[bank] = matrix.Dim()
		}
	}
	strides[Constants] = 0

	step := lanes
	if p.rows[Scratch] > 0 { // which each group uses in turn
		step = GroupLanes
	}
	for lo := 0; lo < lanes; lo += step {
		inputs, outputs := m.Inputs.data[lo*strides[Inputs]:], m.Outputs.data[lo*strides[Outputs]:]
		p.run(b, strides, min(step, lanes-lo), inputs, outputs, m.Constants.data, m.Scratch.data, nil)
	}
}

// builds has a program's code for each way in which its banks have been laid out.
type builds struct {
	latest    atomic.Pointer[build]
	byStrides sync.Map
}

type build struct {
	strides [bankCount]int
	kernel  *compiler.Kernel
	idle    isa.Each[sync.Pool] // of runners
}

func (p *Program) run(b Backend, strides [bankCount]int, lanes int, banks ...[]float64) {
	built := p.builds.latest.Load()
	if built == nil || built.strides != strides {
		stored, ok := p.builds.byStrides.Load(strides)
		if !ok {
			stored, _ = p.builds.byStrides.LoadOrStore(strides, &build{strides: strides, kernel: compiler.New(p.translate(strides))})
		}
		built = stored.(*build)
		p.builds.latest.Store(built)
	}
	idle := &built.idle[isa.Of(b)]
	runner, ok := idle.Get().(*compiler.Runner)
	if !ok {
		runner = built.kernel.Runner(isa.Of(b))
	}
	_, _ = runner.Run(context.Background(), lanes, banks...) // a program has no checks
	idle.Put(runner)
}

func (p *Program) translate(strides [bankCount]int) *ir.Program {
	b := ir.NewBuilder(nil)
	for bank, rows := range p.rows {
		b.Arrays = append(b.Arrays, ir.Array{Kind: ir.Input, Type: ir.Float64, Len: rows, Stride: strides[bank]})
	}
	b.Arrays[Outputs].Kind, b.Arrays[Scratch].Kind = ir.Output, ir.Output
	x := b.Float(0)
	for _, in := range p.code {
		y := x
		if in.Op == OpStore {
			b.Store(int(in.Bank), b.Int(in.Row), x)
		} else if !in.Op.Unary() {
			y = b.Load(int(in.Bank), b.Int(in.Row))
		}
		x = apply(in.Op, x, y, b.Of)
	}
	return &b.Program
}

// singles has, for each operation, the program that applies just that.
var singles = func() (programs [opEnd]*Program) {
	for op := range opEnd {
		middle := Instruction{op, secondInputs, 0}
		if op == OpStore {
			middle.Bank = Outputs
		}
		programs[op] = NewProgram([]Instruction{{OpLoad, Inputs, 0}, middle, {OpStore, Outputs, 0}})
	}
	return programs
}()

// Apply sets dst[i] to op.Of(x[i], y[i]) for every element of dst, which may
// be x or y itself. For an operation of x alone, pass x as y too.
func (b Backend) Apply(op Op, dst, x, y []float64) {
	require(len(x) >= len(dst) && len(y) >= len(dst), "Apply: arguments differ in size")
	whole := len(dst) &^ (Lanes - 1)
	if whole > 0 {
		singles[op].run(b, [bankCount]int{Inputs: 1, Outputs: 1, secondInputs: 1}, whole, x, dst, nil, nil, y)
	}
	for i := whole; i < len(dst); i++ {
		dst[i] = op.Of(x[i], y[i])
	}
}
