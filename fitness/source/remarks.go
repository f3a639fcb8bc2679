package source

import (
	"maps"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A Remark is a line of a source at which the points go their own ways, which costs time.
type Remark struct {
	Line int

	// Diverges means a branch or a loop's end that differs between points, and is too long
	// to have become a select. All the points of a group then wait for each way that any takes.
	Diverges bool

	// Gathers and Scatters mean a read and a write at an index that differs between points.
	Gathers, Scatters bool

	_ struct{}
}

// Remarks returns those of the code for dim variables, in the order of their lines.
func (o *Objective) Remarks(dim int) ([]Remark, error) {
	b, err := o.build(variant{dim: dim, further: o.request.Further})
	if err != nil {
		return nil, err
	}
	p := b.latest.Load().program
	varies, byLine := p.Variation().Varies, map[int]Remark{}
	for _, in := range p.Code {
		if (in.Op == ir.Break || in.Op == ir.Load || in.Op == ir.Store) && varies[in.Args[0]] {
			r := byLine[int(in.Line)]
			r.Line = int(in.Line)
			r.Diverges, r.Gathers, r.Scatters = r.Diverges || in.Op == ir.Break, r.Gathers || in.Op == ir.Load, r.Scatters || in.Op == ir.Store
			byLine[r.Line] = r
		}
	}
	return slices.SortedFunc(maps.Values(byLine), func(a, b Remark) int { return a.Line - b.Line }), nil
}
