// Package ir is the compiler's intermediate representation: the program of one lane, as a
// list of typed instructions with structured control flow.
//
// An instruction defines at most one value, which is named by its place in the list. A value
// can be used only until the End of the Block or Loop that holds it. Values leave a Block,
// and go round a Loop, through Phis:
//
//	v1 = Block
//	v2 =   Loop (0)             enters with v3 = 0
//	v3 =     Phi
//	         Break v1 if v3 >= 10 (v3)
//	       End (v3 + 1)         repeats with v3 = v3 + 1
//	     End                    is reached only by a Break
//	v9 = Phi                    is what the Break carried
package ir

import "math"

// A Type is that of a value, or of an array's elements. Each is held in a 64-bit word.
type Type uint8

// The types.
const (
	Void    Type = iota
	Bool         // 0 or 1
	Int          // two's complement, which wraps
	Float64      // whose NaNs may differ between targets, in sign and payload
)

// A Value is the place in a program of the instruction that defines it.
type Value int32

// An Instr is one instruction.
type Instr struct {
	Op   Op
	Type Type
	Line int32 // of the source, or 0
	Args [3]Value

	// Imm is the word of a Const, the array of a Load or a Store, and the fault of a Check.
	// A Break and an End name their Block or Loop here, and those name their End.
	Imm uint64
}

// Operands returns the arguments that the instruction's operation uses.
func (in *Instr) Operands() []Value { return in.Args[:ops[in.Op].arity] }

// Partner returns the other instruction that a control instruction names.
func (in *Instr) Partner() Value { return Value(in.Imm) }

// A Program is code, and the arrays that it works on.
type Program struct {
	Code   []Instr
	Arrays []Array

	// Edges has the values that a Break, a Loop or a Loop's End gives to the Phis.
	Edges map[Value][]Value
}

// Phis returns the first Phi of a Block or a Loop, and the instruction after its last.
func (p *Program) Phis(of Value) (first, end Value) {
	first = of + 1
	if p.Code[of].Op == Block {
		first = p.Code[of].Partner() + 1
	}
	for end = first; int(end) < len(p.Code) && p.Code[end].Op == Phi; {
		end++
	}
	return first, end
}

// Constant returns the word of a value, if it is a Const.
func (p *Program) Constant(v Value) (word uint64, ok bool) {
	return p.Code[v].Imm, p.Code[v].Op == Const
}

// Has reports whether the program uses an operation.
func (p *Program) Has(op Op) bool {
	for i := range p.Code {
		if p.Code[i].Op == op {
			return true
		}
	}
	return false
}

// An Array is memory. A program must keep its indices below Len, by a Check if need be.
type Array struct {
	Kind Kind
	Type Type
	Len  int

	// Data is the words of a Table, or just one if they are all alike. The interpreter also
	// takes an Output that has Data, and runs it in one lane to fill that in.
	Data []uint64

	// Stride is how many rows lie between one tile of an Input or an Output and the next.
	// That is usually Len, and 0 makes all tiles share one.
	Stride int
}

// A Kind says where an array lives.
type Kind uint8

// The kinds. The caller supplies the last three, in the order of Program.Arrays.
const (
	// Local is private to a lane. It is undefined until stored, and again outside the
	// innermost Block, or turn of a Loop, that holds all its uses.
	Local Kind = iota

	Table  // known when compiling, and the same in all lanes
	Shared // the same in all lanes, and only read
	Input  // tiles of Lanes lanes, with a row for each element; only read
	Output // the same, read and written
)

// Lanes is the width of a tile.
const Lanes = 8

// Supplied reports whether the caller supplies an array of this kind.
func (k Kind) Supplied() bool { return k >= Shared }

// ReadOnly reports whether no Store may name an array of this kind.
func (k Kind) ReadOnly() bool { return k != Local && k != Output }

// Float returns the number that a word of type Float64 holds.
func Float(word uint64) float64 { return math.Float64frombits(word) }

// Word returns the word that holds a number.
func Word(x float64) uint64 { return math.Float64bits(x) }
