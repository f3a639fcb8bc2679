package kernel

// A Program is a sequence of operations on an accumulator, which every particle
// runs in a lane of its own. The assembly holds the accumulators of four tiles in
// registers, so a chain of operations does not go through memory.
type Program struct {
	code []instruction // ends with opEnd
	rows [bankCount]int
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
const GroupLanes = groupTiles * Lanes

const groupTiles = 4

type instruction struct {
	op      Op
	handler handler
	bank    Bank
	offset  uint32 // in bytes from the start of a tile
}

// NewProgram returns the program of some instructions.
func NewProgram(code []Instruction) *Program {
	const maxRows = 1 << 26
	p := &Program{}
	for _, in := range code {
		require(in.Op < opEnd && in.Bank < bankCount && in.Row >= 0 && in.Row < maxRows, "an instruction is out of range")
		require(in.Op != OpStore || in.Bank == Outputs || in.Bank == Scratch, "a program stores to its inputs")
		if in.Op.Unary() {
			in.Bank, in.Row = Inputs, 0
		} else {
			p.rows[in.Bank] = max(p.rows[in.Bank], in.Row+1)
		}
		p.code = append(p.code, instruction{op: in.Op, bank: in.Bank, offset: uint32(in.Row) * Lanes * 8})
	}
	p.code = append(p.code, instruction{op: opEnd})
	chooseHandlers(p.code)
	return p
}

// A bank is a matrix as the interpreter sees it. Tile t starts at
// data[(t&wrap)*stride].
type bank struct {
	data         []float64
	stride, wrap int
}

func bankOf(m Matrix, wrap int) bank { return bank{m.data, m.Dim() * Lanes, wrap} }

// Run runs a program for every lane of m.Outputs, with accumulators that start
// at zero. The outputs must not overlap the inputs.
func (b Backend) Run(p *Program, m *Memory) {
	banks := [bankCount]bank{
		Inputs: bankOf(m.Inputs, -1), Outputs: bankOf(m.Outputs, -1),
		Constants: bankOf(m.Constants, 0), Scratch: bankOf(m.Scratch, groupTiles-1),
	}
	b.run(p, &banks, m.Outputs.lanes()/Lanes)
}

func (b Backend) run(p *Program, banks *[bankCount]bank, tiles int) {
	for i := range banks {
		bank, rows := &banks[i], p.rows[i]*Lanes
		last := min(uint(tiles-1), uint(bank.wrap))
		require(rows == 0 || tiles == 0 || rows <= bank.stride && bank.stride < 1<<29 && int(last+1)*bank.stride <= len(bank.data),
			"a program's operand is outside its memory")
	}

	// The assembly stops at a vector that has a large angle. Progress is counted
	// in half groups, which are the left or the right four lanes of four tiles.
	for half, end := 0, 2*((tiles+groupTiles-1)/groupTiles); half < end; {
		half = b.interpret(p.code, banks, half, tiles)
		if half < end {
			interpretGo(p.code, banks, half/2*groupTiles, tiles, half%2*Lanes/2)
			half = half&^1 + 2
		}
	}
}

// interpretGo runs one group of tiles, from a lane of each on.
func interpretGo(code []instruction, banks *[bankCount]bank, first, tiles, lane int) {
	for tile := first; tile < min(first+groupTiles, tiles); tile++ {
		var accumulators [Lanes]float64
		x := accumulators[lane:]
		for _, in := range code[:len(code)-1] {
			y := x
			if bank := &banks[in.bank]; !in.op.Unary() {
				y = bank.data[tile&bank.wrap*bank.stride+int(in.offset/8)+lane:][:len(x)]
			}
			in.op.apply(x, y)
		}
	}
}

// apply spares the commonest operations a call for each lane.
func (op Op) apply(x, y []float64) {
	switch op {
	case OpLoad:
		copy(x, y)
	case OpStore:
		copy(y, x)
	case OpAdd:
		for i, y := range y {
			x[i] += y
		}
	case OpMul:
		for i, y := range y {
			x[i] *= y
		}
	default:
		for i, y := range y {
			x[i] = scalars[op](x[i], y)
		}
	}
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
	banks := [bankCount]bank{Inputs: {x, Lanes, -1}, secondInputs: {y, Lanes, -1}, Outputs: {dst, Lanes, -1}}
	b.run(singles[op], &banks, len(dst)/Lanes)
	for i := len(dst) &^ (Lanes - 1); i < len(dst); i++ {
		dst[i] = op.Of(x[i], y[i])
	}
}
