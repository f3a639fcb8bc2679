package ir

// A Builder appends to a program. It folds what it can, and computes nothing twice.
type Builder struct {
	Program
	Line int32 // given to the instructions that follow

	known  map[Instr]Value // the instructions in scope that need not be repeated, without lines
	log    []Instr         // the keys of known, in order
	scopes []scope
}

// A scope is an open Block or Loop.
type scope struct {
	start  Value
	logged int
}

// NewBuilder starts a program.
func NewBuilder(arrays []Array) *Builder {
	b := &Builder{Program: Program{Arrays: arrays, Edges: map[Value][]Value{}}, known: map[Instr]Value{}}
	b.Append(Instr{}) // so that the zero Value is none
	return b
}

// Append adds an instruction as it is.
func (b *Builder) Append(in Instr) Value {
	in.Line = b.Line
	b.Code = append(b.Code, in)
	return Value(len(b.Code) - 1)
}

// intern adds an instruction, unless it stands in scope already.
func (b *Builder) intern(in Instr) Value {
	// To hold a loaded value for long costs a store and a load, where reloading costs one.
	const loadReach = 48
	v, ok := b.known[in]
	if !ok || in.Op == Load && len(b.Code)-int(v) > loadReach {
		v = b.Append(in)
		if b.known[in] = v; len(b.scopes) > 0 {
			b.log = append(b.log, in)
		}
	}
	return v
}

// Const returns a constant.
func (b *Builder) Const(t Type, word uint64) Value {
	return b.intern(Instr{Op: Const, Type: t, Imm: word})
}

// Int returns a constant Int.
func (b *Builder) Int(n int) Value { return b.Const(Int, uint64(n)) }

// Float returns a constant Float64.
func (b *Builder) Float(x float64) Value { return b.Const(Float64, Word(x)) }

// Bool returns a constant Bool.
func (b *Builder) Bool(holds bool) Value { return b.Const(Bool, Truth(holds)) }

// Do applies a pure operation.
func (b *Builder) Do(op Op, args ...Value) Value {
	in, t := Instr{Op: op, Type: ops[op].result}, b.Code[args[len(args)-1]].Type
	copy(in.Args[:], args)
	if in.Type == Void {
		in.Type = t
	}
	if v := b.fold(&in, t); v != 0 {
		return v
	}
	return b.intern(in)
}

// Of is [Op.Of] for values.
func (b *Builder) Of(op Op, x, y Value) Value {
	switch {
	case op.Arity() == 1:
		return b.Do(op, x)
	case op.Compares():
		return b.Do(Select, b.Do(op, x, y), b.Float(1), b.Float(0))
	}
	return b.Do(op, x, y)
}

// Load returns an element of an array.
func (b *Builder) Load(array int, index Value) Value {
	a := &b.Arrays[array]
	in := Instr{Op: Load, Type: a.Type, Args: [3]Value{index}, Imm: uint64(array)}
	switch i, known := b.Constant(index); {
	case a.Kind == Table && len(a.Data) == 1:
		return b.Const(a.Type, a.Data[0])
	case a.Kind == Table && known && i < uint64(len(a.Data)):
		return b.Const(a.Type, a.Data[i])
	case a.Kind.ReadOnly():
		return b.intern(in)
	}
	return b.Append(in)
}

// Store sets an element of an array.
func (b *Builder) Store(array int, index, value Value) {
	b.Append(Instr{Op: Store, Args: [3]Value{index, value}, Imm: uint64(array)})
}

// Check ends the run with a fault unless a condition holds. x and y are Ints for its message.
func (b *Builder) Check(condition Value, fault int, x, y Value) {
	key := Instr{Op: Check, Args: [3]Value{condition}}
	if _, checked := b.known[key]; !checked && !b.Is(condition, 1) {
		check := &b.Code[b.intern(key)]
		check.Args[1], check.Args[2], check.Imm = x, y, uint64(fault)
	}
}

// Is reports whether a value is the constant with a given word.
func (p *Program) Is(v Value, word uint64) bool {
	return p.Code[v].Op == Const && p.Code[v].Imm == word
}

// Block opens a Block.
func (b *Builder) Block() Value { return b.open(Block) }

// Loop opens a Loop, and returns the Phis that start with some values.
func (b *Builder) Loop(entry ...Value) (phis []Value) {
	b.setEdge(b.open(Loop), entry)
	for _, v := range entry {
		phis = append(phis, b.Phi(b.Code[v].Type))
	}
	return phis
}

func (b *Builder) open(op Op) Value {
	v := b.Append(Instr{Op: op})
	b.scopes = append(b.scopes, scope{v, len(b.log)})
	return v
}

// Break leaves a Block if a condition holds, with values for its Phis.
func (b *Builder) Break(block, condition Value, values ...Value) Value {
	v := b.Append(Instr{Op: Break, Args: [3]Value{condition}, Imm: uint64(block)})
	b.setEdge(v, values)
	return v
}

// End closes the innermost Block or Loop. A Loop repeats with some values. No lane may run
// into the End of a Block: a Break must come first.
func (b *Builder) End(values ...Value) {
	s := b.pop()
	for _, key := range b.log[s.logged:] {
		delete(b.known, key)
	}
	b.log = b.log[:s.logged]
	end := b.Append(Instr{Op: End, Imm: uint64(s.start)})
	b.Code[s.start].Imm = uint64(end)
	b.setEdge(end, values)
}

// Scope returns the innermost Block or Loop that is open, or 0.
func (b *Builder) Scope() Value {
	if len(b.scopes) == 0 {
		return 0
	}
	return b.scopes[len(b.scopes)-1].start
}

// Dissolve closes the innermost Block, which no Break names, as if it had never been opened.
func (b *Builder) Dissolve() { b.Code[b.pop().start] = Instr{} }

func (b *Builder) pop() scope {
	s := b.scopes[len(b.scopes)-1]
	b.scopes = b.scopes[:len(b.scopes)-1]
	return s
}

// Phi adds one to the Block that has just ended.
func (b *Builder) Phi(t Type) Value { return b.Append(Instr{Op: Phi, Type: t}) }

func (b *Builder) setEdge(from Value, values []Value) {
	if len(values) > 0 {
		b.Edges[from] = values
	}
}

// Count runs a body for each Int from one value up to but excluding another. The body gets
// what its last turn returned, or at first the initial values, and Count returns the last.
func (b *Builder) Count(from, to Value, initial []Value, body func(i Value, state []Value) []Value) (final []Value) {
	block := b.Block()
	phis := b.Loop(append([]Value{from}, initial...)...)
	i, state := phis[0], phis[1:]
	b.Break(block, b.Do(Not, b.Do(Less, i, to)), state...)
	next := body(i, state)
	b.End(append([]Value{b.Do(Add, i, b.Int(1))}, next...)...)
	b.End()
	for _, v := range initial {
		final = append(final, b.Phi(b.Code[v].Type))
	}
	return final
}
