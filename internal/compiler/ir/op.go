package ir

import "github.com/starling-pso/starling/internal/elementary"

// An Op is an operation. Those from Const on are pure: they have no effect and cannot fail,
// so they may be run for lanes that do not need them.
type Op uint8

// Control and memory.
const (
	Nop   Op = iota
	Block    // a Break goes to its End
	Loop     // its End goes back to it
	End
	Break // leaves a Block if its argument holds
	Phi
	Hole  // what a front end has yet to fill in
	Check // ends the run with a fault unless its first argument holds; the others are for the message
	Load  // (index)
	Store // (index, value)
)

// The operations that every target has. [Eval] specifies them.
const (
	Const Op = iota + Store + 1

	Add // of Ints or floats, like the next three
	Sub
	Mul
	Div // of Ints truncates, and gives 0 for a divisor of 0
	Rem // of Ints; 0 for a divisor of 0

	And // of Ints or Bools, like the next two
	Or
	Xor
	Not // of a Bool
	ShiftLeft
	ShiftRight  // fills with zeros; like the other shifts, it needs a count from 0 to 63
	ShiftSigned // to the right

	Less
	LessOrEqual
	Equal
	NotEqual
	Below  // Less for Ints without a sign
	Select // (condition, yes, no)

	Neg // of a float, like the rest of this group
	Abs
	Sqrt
	Floor
	Ceil
	Trunc
	RoundEven
	FMA
	Lesser  // x if x < y, and otherwise y
	Greater // x if x > y, and otherwise y

	ToFloat
	ToInt // truncates; the least Int if that is out of range
	Bits
	FromBits
)

// The functions of package elementary, which package library defines by the operations above.
const (
	Round Op = iota + FromBits + 1
	Sign
	Min
	Max
	Least
	Most
	OnlyIf
	Unless
	Mod
	FlooredMod
	Sin
	Cos
	Tan
	SinPi
	CosPi
	Asin
	Acos
	Atan
	Atan2
	Sinh
	Cosh
	Tanh
	Exp
	Expm1
	Log
	Log2
	Log10
	Log1p
	Pow
	Erf
	Erfc

	SinOfLarge // this and the rest are slow cases, which are never inlined
	CosOfLarge
	TanOfLarge
	ReduceDividend

	OpCount
)

type description struct {
	name   string
	arity  int
	result Type // Void means that of the last argument
	unary  func(x float64) float64
	binary func(x, y float64) float64
}

func ofOne(name string, f func(x float64) float64) description {
	return description{name: name, arity: 1, unary: f}
}

func ofTwo(name string, f func(x, y float64) float64) description {
	return description{name: name, arity: 2, binary: f}
}

func basic(name string, arity int, result Type) description {
	return description{name: name, arity: arity, result: result}
}

var ops = [OpCount]description{
	Nop: {name: "Nop"}, Block: {name: "Block"}, Loop: {name: "Loop"}, End: {name: "End"}, Phi: {name: "Phi"}, Const: {name: "Const"},
	Break: basic("Break", 1, Void), Hole: basic("Hole", 1, Int), Check: basic("Check", 3, Void), Load: basic("Load", 1, Void), Store: basic("Store", 2, Void),

	Add: basic("Add", 2, Void), Sub: basic("Sub", 2, Void), Mul: basic("Mul", 2, Void), Div: basic("Div", 2, Void), Rem: basic("Rem", 2, Void),
	And: basic("And", 2, Void), Or: basic("Or", 2, Void), Xor: basic("Xor", 2, Void), Not: basic("Not", 1, Void),
	ShiftLeft: basic("ShiftLeft", 2, Void), ShiftRight: basic("ShiftRight", 2, Void), ShiftSigned: basic("ShiftSigned", 2, Void),
	Less: basic("Less", 2, Bool), LessOrEqual: basic("LessOrEqual", 2, Bool), Equal: basic("Equal", 2, Bool),
	NotEqual: basic("NotEqual", 2, Bool), Below: basic("Below", 2, Bool), Select: basic("Select", 3, Void),
	Neg: basic("Neg", 1, Void), Abs: basic("Abs", 1, Void), Sqrt: basic("Sqrt", 1, Void), Floor: basic("Floor", 1, Void),
	Ceil: basic("Ceil", 1, Void), Trunc: basic("Trunc", 1, Void), RoundEven: basic("RoundEven", 1, Void), FMA: basic("FMA", 3, Void),
	Lesser: basic("Lesser", 2, Void), Greater: basic("Greater", 2, Void),
	ToFloat: basic("ToFloat", 1, Float64), ToInt: basic("ToInt", 1, Int), Bits: basic("Bits", 1, Int), FromBits: basic("FromBits", 1, Float64),

	Round: ofOne("Round", elementary.Round), Sign: ofOne("Sign", elementary.Sign),
	Min: ofTwo("Min", elementary.Min), Max: ofTwo("Max", elementary.Max),
	Least: ofTwo("Least", elementary.Least), Most: ofTwo("Most", elementary.Most),
	OnlyIf: ofTwo("OnlyIf", elementary.OnlyIf), Unless: ofTwo("Unless", elementary.Unless),
	Mod: ofTwo("Mod", elementary.Mod), FlooredMod: ofTwo("FlooredMod", elementary.FlooredMod),
	Sin: ofOne("Sin", elementary.Sin), Cos: ofOne("Cos", elementary.Cos), Tan: ofOne("Tan", elementary.Tan),
	SinPi: ofOne("SinPi", elementary.SinPi), CosPi: ofOne("CosPi", elementary.CosPi),
	Asin: ofOne("Asin", elementary.Asin), Acos: ofOne("Acos", elementary.Acos),
	Atan: ofOne("Atan", elementary.Atan), Atan2: ofTwo("Atan2", elementary.Atan2),
	Sinh: ofOne("Sinh", elementary.Sinh), Cosh: ofOne("Cosh", elementary.Cosh), Tanh: ofOne("Tanh", elementary.Tanh),
	Exp: ofOne("Exp", elementary.Exp), Expm1: ofOne("Expm1", elementary.Expm1),
	Log: ofOne("Log", elementary.Log), Log2: ofOne("Log2", elementary.Log2),
	Log10: ofOne("Log10", elementary.Log10), Log1p: ofOne("Log1p", elementary.Log1p),
	Pow: ofTwo("Pow", elementary.Pow), Erf: ofOne("Erf", elementary.Erf), Erfc: ofOne("Erfc", elementary.Erfc),
	SinOfLarge: ofOne("SinOfLarge", elementary.SinOfLarge), CosOfLarge: ofOne("CosOfLarge", elementary.CosOfLarge),
	TanOfLarge: ofOne("TanOfLarge", elementary.TanOfLarge), ReduceDividend: ofTwo("ReduceDividend", elementary.ReduceDividend),
}

func (op Op) String() string { return ops[op].name }

// Arity returns how many arguments the operation takes.
func (op Op) Arity() int { return ops[op].arity }

// Pure reports whether the operation only computes a value from its arguments.
func (op Op) Pure() bool { return op >= Const }

// Compares reports whether the operation gives a Bool from two numbers.
func (op Op) Compares() bool { return op >= Less && op <= Below }

// Elementary reports whether the operation is a function of package elementary.
func (op Op) Elementary() bool { return op >= Round }

// Rare reports whether the operation is the slow case of an elementary function.
func (op Op) Rare() bool { return op >= SinOfLarge }

// Commutes reports whether the first two arguments may change places.
func (op Op) Commutes() bool {
	switch op {
	case Add, Mul, And, Or, Xor, Equal, NotEqual, FMA, Min, Max:
		return true
	}
	return false
}

// Function returns the Go of an elementary function of one number, or else nil.
func (op Op) Function() func(x float64) float64 { return ops[op].unary }
