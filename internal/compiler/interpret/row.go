package interpret

import (
	"math"
	"unsafe"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A row is one value in every lane.
type row struct {
	words   [Width]uint64
	uniform bool // all lanes have words[0]
	spread  bool // and it has been copied to the others
}

func (r *row) set(word uint64) { r.words[0], r.uniform, r.spread = word, true, false }

func (r *row) copy(from *row) {
	if from.uniform {
		r.set(from.words[0])
	} else {
		*r = *from
	}
}

func (m *Machine) row(v ir.Value) *row { return &m.rows[m.places[v]] }

// words returns a word for each lane.
func (m *Machine) words(r *row) []uint64 {
	words := r.words[:m.lanes]
	if r.uniform && !r.spread {
		for l := range words {
			words[l] = r.words[0]
		}
		r.spread = true
	}
	return words
}

// vary returns the words of a row that is about to be written lane by lane.
func (m *Machine) vary(r *row) []uint64 {
	r.uniform = false
	return r.words[:m.lanes]
}

func (m *Machine) compute(to *row, in *ir.Instr) {
	x, y, z := m.row(in.Args[0]), m.row(in.Args[1]), m.row(in.Args[2])
	op, t := in.Op, m.Program.Code[in.Args[in.Op.Arity()-1]].Type
	if x.uniform && y.uniform && z.uniform {
		to.set(ir.Eval(op, t, x.words[0], y.words[0], z.words[0]))
		return
	}
	results, xs, ys, zs := m.vary(to), m.words(x), m.words(y), m.words(z)
	if op == ir.Select || t != ir.Float64 || !computeFloats(op, floats(results), floats(xs), floats(ys), floats(zs)) {
		for l := range results {
			results[l] = ir.Eval(op, t, xs[l], ys[l], zs[l])
		}
	}
}

func floats(words []uint64) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(&words[0])), len(words))
}

// computeFloats spares the commonest operations a call of [ir.Eval] for each lane. It reports
// whether op is one of them.
func computeFloats(op ir.Op, to, x, y, z []float64) bool {
	x, y, z = x[:len(to)], y[:len(to)], z[:len(to)]
	switch f := op.Function(); {
	case op == ir.Add:
		for l := range to {
			to[l] = x[l] + y[l]
		}
	case op == ir.Sub:
		for l := range to {
			to[l] = x[l] - y[l]
		}
	case op == ir.Mul:
		for l := range to {
			to[l] = x[l] * y[l]
		}
	case op == ir.Div:
		for l := range to {
			to[l] = x[l] / y[l]
		}
	case op == ir.FMA:
		for l := range to {
			to[l] = math.FMA(x[l], y[l], z[l])
		}
	case f != nil:
		for l := range to {
			to[l] = f(x[l])
		}
	default:
		return false
	}
	return true
}
