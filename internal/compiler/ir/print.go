package ir

import (
	"fmt"
	"strings"
)

// String lists the program, for tests and for debugging.
func (p *Program) String() string {
	var text strings.Builder
	depth := 0
	for v, in := range p.Code {
		if in.Op == End {
			depth--
		}
		fmt.Fprintf(&text, "%5d %*s%v", v, 2*depth, "", in.Op)
		if operands := in.Operands(); len(operands) > 0 {
			fmt.Fprint(&text, " ", operands)
		}
		switch {
		case in.Op == Const && in.Type == Float64:
			fmt.Fprint(&text, " ", Float(in.Imm))
		case in.Op == Const || in.Op >= Break && in.Op <= Store && in.Op != Phi:
			fmt.Fprint(&text, " #", int64(in.Imm))
		case in.Op == Block || in.Op == Loop:
			depth++
		}
		if edge := p.Edges[Value(v)]; edge != nil {
			fmt.Fprint(&text, " with ", edge)
		}
		text.WriteByte('\n')
	}
	return text.String()
}
