package optimise

import "github.com/starling-pso/starling/internal/compiler/ir"

// findLive marks the instructions that have an effect, and all that those need.
func findLive(p *ir.Program) []bool {
	loaded, edgesTo := make([]bool, len(p.Arrays)), map[ir.Value][]ir.Value{}
	for v := range ir.Value(len(p.Code)) {
		switch in := &p.Code[v]; in.Op {
		case ir.Load:
			loaded[in.Imm] = true
		case ir.Loop:
			edgesTo[v] = []ir.Value{v, in.Partner()}
		case ir.Break:
			end := p.Code[in.Partner()].Partner()
			edgesTo[end] = append(edgesTo[end], v)
		}
	}

	live, pending := make([]bool, len(p.Code)), []ir.Value{}
	need := func(v ir.Value) {
		if !live[v] {
			live[v], pending = true, append(pending, v)
		}
	}
	owners := map[ir.Value]ir.Value{} // the Loop or the End that each Phi follows
	var owner ir.Value
	for v := range ir.Value(len(p.Code)) {
		switch in := &p.Code[v]; in.Op {
		case ir.Phi:
			owners[v] = owner
		case ir.Block, ir.Loop, ir.End, ir.Break, ir.Check:
			owner = v
			need(v)
		case ir.Store:
			if loaded[in.Imm] || p.Arrays[in.Imm].Kind != ir.Local {
				need(v)
			}
		}
	}
	for len(pending) > 0 {
		v := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for _, operand := range p.Code[v].Operands() {
			need(operand)
		}
		if p.Code[v].Op == ir.Phi {
			for _, edge := range edgesTo[owners[v]] {
				need(p.Edges[edge][v-owners[v]-1])
			}
		}
	}
	return live
}
