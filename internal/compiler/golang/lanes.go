package golang

import (
	"go/types"
	"slices"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// OwnData lays out the array Own, which lets each lane hold a problem of its own. The array
// starts with the lane's number of rows, and then has Room numbers for each name.
type OwnData struct {
	Names []string // of package-level variables: each a []float64, or else a float64
	Room  int
	Full  bool // every lane has that many rows
}

// Len returns the length of the array.
func (o *OwnData) Len() int { return 1 + len(o.Names)*o.Room }

func (t *translator) ownRows() ir.Value {
	if t.request.Own.Full {
		return t.Int(t.request.Own.Room)
	}
	return t.Do(ir.ToInt, t.load(t.first(t.inputs[Own])).word)
}

func (t *translator) own(v *types.Var) value {
	if t.initialising || t.source.needsMemory(v) {
		t.fail("%s differs from problem to problem, so only the evaluation can use it, and only to read it", v.Name())
	}
	first := t.step(t.first(t.inputs[Own]), t.Int(1+slices.Index(t.request.Own.Names, v.Name())*t.request.Own.Room))
	if t.source.IsNumber(v.Name()) {
		return t.load(first)
	}
	return span{first, t.ownRows(), t.ownRows()}.slice()
}

// InlinedFaults is added to the numbers of the faults of a program that is Inlined.
const InlinedFaults = 1 << 30

// splice leaves the callee for the layout to copy in. A nil one does nothing.
func (t *translator) splice(callee *ir.Program, arguments []value) value {
	if callee == nil {
		return tuple(nil)
	}
	for i, argument := range arguments {
		s := argument.span()
		if first := t.load(s.place); i < len(callee.Arrays) && callee.Arrays[i].Kind == ir.Output { // so that the layout sees these uses
			t.store(s.place, first)
		}
		t.hole(hole{kind: view, region: s.region}, s.index)
	}
	t.hole(hole{kind: splice, callee: callee}, 0)
	return tuple(nil)
}
