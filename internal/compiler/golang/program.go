package golang

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/interpret"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
)

// A Program evaluates a request's entry, on the arrays Points and Results.
//
// How much a make or an append needs may not be known until it runs. The program then fails
// with a fault that [Translation.Grow] mends, and the next program has more room. No result
// depends on how much room there is.
type Program struct {
	*ir.Program
	source *Package
	faults []fault
}

// Program runs the package's initialisation, and returns the optimised code that has the
// results as tables. It is not safe to call from several goroutines.
func (t *Translation) Program(ctx context.Context, limits optimise.Limits) (_ *Program, err error) {
	defer guard(&err)
	for {
		l := t.newLayout()
		failure, err := l.initialise(ctx)
		if err != nil {
			return nil, err
		}
		if failure == nil {
			return l.evaluate(limits), nil
		}
		if p := (&Program{source: t.source, faults: l.faults}); !t.Grow(p, failure) {
			return nil, p.Explain(failure)
		}
	}
}

// Grow reports whether a fault was only a lack of room, and makes more if so.
func (t *Translation) Grow(p *Program, failure *interpret.Fault) bool {
	s := p.faults[failure.ID].site
	if s == nil || uint64(failure.X) > maxTableWords {
		return false
	}
	if needed := int(failure.X); needed > s.room {
		s.room = max(needed, min(4*s.room, needed+maxLocalWords/8))
	}
	return true
}

// MayGrow reports whether a run could still find too little room.
func (p *Program) MayGrow() bool {
	return slices.ContainsFunc(p.Code, func(in ir.Instr) bool { return in.Op == ir.Check && p.faults[in.Imm].site != nil })
}

// Explain returns what a fault means, and where in the source it is.
func (p *Program) Explain(failure *interpret.Fault) *Error {
	f := p.faults[failure.ID]
	return p.source.errorAt(f.at, f.message, []any{failure.X, failure.Y}[:f.numbers]...)
}

// initialise leaves in tables what the evaluation needs of the package's variables.
func (l *layout) initialise(ctx context.Context) (*interpret.Fault, error) {
	needed, _ := l.uses(l.evaluation)
	used, _ := l.uses(l.initialisation)
	f, words, most := l.newFilling(l.suppliedArrays()), 0, freeTableWords
	for _, s := range l.sites {
		if s.contents != nil {
			needed = append(needed, s.region.root())
			most += min(len(s.contents), (maxTableWords-most)/tableWordsPerDatum) * tableWordsPerDatum
		}
	}
	for i, r := range slices.Concat(needed, used) {
		if _, seen := f.arrays[r]; seen || len(l.extents[r].globals) == 0 {
			continue
		}
		e := l.extents[r]
		if words += e.size; words > most {
			return nil, l.source.errorAt(e.largest, "package-level variables hold at most %d numbers: use smaller tables, or give them as data", most)
		}
		if i < len(needed) {
			l.tables[r] = make([]uint64, max(e.size, 1))
			f.arrays[r] = f.newArray(ir.Array{Kind: ir.Output, Type: r.shape.scalar, Len: e.size, Data: l.tables[r]})
		} else {
			f.newLocal(r, l.extents[r].size)
		}
	}
	for _, r := range used {
		if _, seen := f.arrays[r]; !seen { // what a nil slice or pointer leads to
			f.newLocal(r, l.extents[r].size)
		}
	}
	for _, s := range l.sites {
		if s.contents != nil {
			copy(l.tables[s.region.root()][l.starts[s]:], s.contents)
		}
	}
	f.fill(l.initialisation, true)

	p := optimise.Optimise(&f.Program, optimise.Limits{})
	failure, err := interpret.NewMachine(interpret.Prepare(p)).Run(ctx, 1)
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("the package-level variables were still being worked out: %w", err)
	}
	return failure, err
}

const readOnly = "a package-level variable cannot change once the evaluation has begun, since points are evaluated side by side: use a local one"

func (l *layout) evaluate(limits optimise.Limits) *Program {
	f, words := l.newFilling(l.suppliedArrays()), 0
	regions, stores := l.uses(l.evaluation)
	for _, r := range regions {
		e, inputs := l.extents[r], l.inputsIn(r)
		switch locals := e.localSize(); {
		case locals == 0 && e.size > 0 && stores[r] != token.NoPos:
			panic(l.source.errorAt(stores[r], readOnly))
		case locals == 0 && e.size > 0:
			f.arrays[r] = f.newTable(r.shape.scalar, l.tables[r])
		case len(inputs) == 1 && e.size == l.inputs[inputs[0]].room && stores[r] == token.NoPos:
			f.arrays[r] = inputs[0]
		case slices.Contains(inputs, Own) && stores[r] != token.NoPos:
			panic(l.source.errorAt(stores[r], readOnly))
		default:
			if words += locals; words > maxLocalWords {
				panic(l.source.errorAt(f.largestOf(regions), "the arrays and slices of one evaluation hold at most %d numbers: "+
					"if this one is made in a loop, make it once, before the loop", maxLocalWords))
			}
			if f.newLocal(r, locals); locals < e.size {
				f.mix(r)
			}
			for _, array := range inputs {
				f.copyIn(l.inputs[array], array)
			}
		}
	}
	f.fill(l.evaluation, false)
	return &Program{optimise.Optimise(&f.Program, limits), l.source, l.faults}
}

// inputsIn returns the supplied arrays whose sites are in a region.
func (l *layout) inputsIn(r *region) (arrays []int) {
	for array, s := range l.inputs {
		if s != nil && s.region.root() == r {
			arrays = append(arrays, array)
		}
	}
	return arrays
}

func (l *layout) largestOf(regions []*region) token.Pos {
	return l.extents[slices.MaxFunc(regions, func(a, b *region) int { return l.extents[a].localSize() - l.extents[b].localSize() })].largest
}
