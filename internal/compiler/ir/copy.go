package ir

// Copy appends a program with its shape unchanged. It offers each instruction, with its
// arguments copied, to replace, which may add others in its place and return their value.
// Instructions that have no line keep the builder's.
func (b *Builder) Copy(p *Program, replace func(in *Instr) (v Value, replaced bool)) {
	copies := make([]Value, len(p.Code))
	copyEdge := func(v Value) (values []Value) {
		for _, value := range p.Edges[v] {
			values = append(values, copies[value])
		}
		return values
	}
	var in Instr
	for v := range Value(len(p.Code)) {
		in = p.Code[v]
		args := in.Operands()
		for i, arg := range args {
			args[i] = copies[arg]
		}
		if in.Line != 0 {
			b.Line = in.Line
		}
		if value, replaced := replace(&in); replaced {
			copies[v] = value
			continue
		}
		switch in.Op {
		case Nop:
		case Block:
			copies[v] = b.Block()
		case Loop:
			b.setEdge(b.open(Loop), copyEdge(v))
		case End:
			b.End(copyEdge(v)...)
		case Break:
			b.Break(copies[in.Partner()], args[0], copyEdge(v)...)
		case Phi:
			copies[v] = b.Phi(in.Type)
		case Check:
			b.Check(args[0], int(in.Imm), args[1], args[2])
		case Load:
			copies[v] = b.Load(int(in.Imm), args[0])
		case Store:
			b.Store(int(in.Imm), args[0], args[1])
		case Const:
			copies[v] = b.Const(in.Type, in.Imm)
		default:
			copies[v] = b.Do(in.Op, args...)
		}
	}
}

// A View is an array from some index on.
type View struct {
	Array int
	Start Value
}

// Splice appends a program whose first arrays are views of the builder's. Its other arrays are
// added, and the numbers of its faults are raised by some amount.
func (b *Builder) Splice(p *Program, faults int, views ...View) {
	added := map[uint64]uint64{}
	b.Copy(p, func(in *Instr) (Value, bool) {
		switch {
		case in.Op == Check:
			in.Imm += uint64(faults)
		case in.Op != Load && in.Op != Store:
		case p.Arrays[in.Imm].Kind.Supplied():
			in.Imm, in.Args[0] = uint64(views[in.Imm].Array), b.Do(Add, in.Args[0], views[in.Imm].Start)
		default:
			if _, seen := added[in.Imm]; !seen {
				added[in.Imm], b.Arrays = uint64(len(b.Arrays)), append(b.Arrays, p.Arrays[in.Imm])
			}
			in.Imm = added[in.Imm]
		}
		return 0, false
	})
}
