// Package machine turns a program into vector instructions, with a lane for each particle.
// It knows no processor: a [Target] says what it has, and encodes what it is given.
//
// There are two passes. Lowering gives each varying value one virtual register for each
// vector of a group, so that the vectors' instructions interleave and hide each other's
// latency, and turns divergent branches into masks. Allocation then finds real registers.
package machine

import "github.com/starling-pso/starling/internal/compiler/ir"

// A Target is a processor's encoder.
type Target interface {
	// Lanes returns how many a vector has.
	Lanes() int

	// Registers returns the registers of a class that may be allocated, as bits. Without any for
	// Mask, a mask is a vector of all ones and all zeros.
	Registers(Class) uint32

	// Has reports whether there is a vector instruction for an operation on a type.
	Has(op Op, t ir.Type) bool

	// InMemory returns, as bits, the vector sources of which one may stay in memory.
	// Scalar sources always may, and masks never.
	InMemory(in *Inst) uint8

	// Emit appends an instruction, whose operands are at some places.
	Emit(in *Inst, dst Place, src *[4]Place)
}

// A Class is a kind of register.
type Class uint8

// The classes.
const (
	Scalar Class = iota // a uniform Int or Bool, or a bit for each lane of the group
	Vector              // also a uniform float, which fills it
	Mask                // a varying Bool
	classCount
)

// An Op is a pure operation of package ir, or one of those below.
type Op = ir.Op

// The further operations. An address is Src[0] + 8*Src[1] + Imm, where Src[1] may be missing.
const (
	Move       Op = ir.OpCount + iota
	Broadcast     // a Scalar to a Vector
	Extract       // lane 0 of a Vector to a Scalar
	Pack          // a Mask to the low bits of a Scalar
	Unpack        // the reverse
	Above         // Src[0] > Src[1], for vectors of Ints
	MulHalves     // the product of the low 32 bits of each
	NegatedFMA    // Src[2] - Src[0]*Src[1]

	Load
	LoadBroadcast
	Store   // Src[2]
	Gather  // where the mask Src[3] is set, which it may overwrite; Dst is none of the sources
	Scatter // Src[2], likewise

	Label
	Jump
	Branch   // to Label if Condition holds between two Scalars
	Aside    // what follows, up to the next Jump, is seldom run and belongs out of the way
	LoopHead // a Label, to which one Repeat goes back
	Repeat   // spends Imm of the fuel, and pauses if that has run out
	Call     // the subroutine at Label, which overwrites all registers but the frame's
	Return
	Exit // to Go, with the Status in Imm

	OpCount
)

// An Inst is one instruction.
type Inst struct {
	Op        Op
	Type      ir.Type // of the sources
	Condition Op      // of a Branch: Less, Equal or Below
	Negated   bool    // of a Branch
	Label     int32
	Dst       Reg
	Src       [4]Reg
	Imm       int64
}

// A Reg is a virtual register, or 0 for none.
type Reg int32

// frame holds the address of the frame throughout.
const frame Reg = 1

// A Place is where an operand is.
type Place struct {
	Kind  PlaceKind
	Class Class
	At    int32  // the number of a register, or an offset in the frame
	Word  uint64 // of a constant, which all lanes of a vector have
}

// A PlaceKind is a kind of Place.
type PlaceKind uint8

// The kinds of place.
const (
	Nowhere PlaceKind = iota
	InRegister
	InFrame
	IsConstant
	IsFrame // its address
)

// A Status says why the code has returned to Go.
type Status int64

// The statuses.
const (
	Done   Status = iota
	Failed        // a Check; GroupsAt tells in which group
	Paused        // to let Go's scheduler and collector run
)

// The frame is the only memory of its own that the code has. These are offsets in bytes.
const (
	SavedAt   = 0              // the registers, during a pause
	GroupsAt  = 40 * LineBytes // how many groups are left to run, this one included
	RunningAt = GroupsAt + 8   // a bit for each lane of a group that holds a point
	ArraysAt  = RunningAt + 8  // the address of each supplied array

	LineBytes = 64 // to which a frame is aligned
)

// A Layout is what compiled code needs when it runs.
type Layout struct {
	FrameBytes int
	Tables     [][]uint64 // whose addresses are in the code
}

// Compile emits code that runs a program on groups of some tiles. The elementary functions
// that it still has become calls of the programs that define returns.
func Compile(p *ir.Program, tiles int, target Target, define func(ir.Op) *ir.Program) Layout {
	u := &unit{target: target, copies: tiles * ir.Lanes / target.Lanes(), subroutines: map[ir.Op]*subroutine{}}
	u.FrameBytes = ArraysAt
	for _, a := range p.Arrays {
		if a.Kind.Supplied() {
			u.reserve(8)
		}
	}
	u.failure, u.scratch = u.newLabel(), u.reserve(2*LineBytes)
	u.allocate(u.lowerMain(p))
	for i := 0; i < len(u.called); i++ { // which may grow
		u.allocate(u.lowerSubroutine(define(u.called[i]), u.subroutines[u.called[i]]))
	}
	return u.Layout
}

// A unit is what a program shares with its subroutines.
type unit struct {
	Layout
	target      Target
	copies      int // vectors in a group
	labels      int32
	failure     int32 // the label of every Check
	scratch     int   // two vectors in the frame
	called      []ir.Op
	subroutines map[ir.Op]*subroutine
}

// A subroutine has rows in the frame for its arguments and its result.
type subroutine struct {
	label             int32
	arguments, result int
}

func (u *unit) newLabel() int32 {
	u.labels++
	return u.labels
}

// reserve returns the offset of some new bytes in the frame.
func (u *unit) reserve(bytes int) int {
	alignment := 8
	if bytes > 8 {
		alignment = 8 * u.target.Lanes()
	}
	at := (u.FrameBytes + alignment - 1) / alignment * alignment
	u.FrameBytes = at + bytes
	return at
}

// groupLanes returns how many lanes run at a time.
func (u *unit) groupLanes() int { return u.copies * u.target.Lanes() }
