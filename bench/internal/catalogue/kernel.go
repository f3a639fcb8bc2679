package catalogue

import "github.com/starling-pso/starling/kernel"

func particles(b kernel.Backend) []Kernel {
	s, limits, streams := newSource(), walls(), kernel.NewStreams(1, 0, Side)
	x, dst, point, out := s.matrix(), s.matrix(), s.vector(Side), s.vector(Side)
	scores, values, losing := s.vector(square+2), s.vector(square), filled(Side, 2)
	leaders, picks, offsets := make([]int, square), make([]int, Side), []int{-1, 0, 1}
	for i := range picks {
		picks[i] = (i + 1) % Side
	}
	move := func(rule kernel.Boundary, picks []int) func() {
		m := &kernel.Motion{
			X: s.matrix(), V: s.matrix(), Best: s.matrix(), Leader: s.matrix(), Picks: picks, Pool: x,
			Streams: streams, Limits: limits, Boundary: rule,
			Inertia: 0.73, Cognitive: 1.5, Social: filled(Side, 1.5), Overshoot: filled(Side, 0),
		}
		return func() { b.Move(m) }
	}
	return []Kernel{
		{"uniform", square, func() { b.Uniform(dst, streams, limits) }},
		{"stencil", square, func() { b.Stencil(leaders, scores, 1, offsets) }},
		{"gather", square, func() { b.Gather(dst, x, picks) }},
		{"move", square, move(kernel.Reflect, nil)},
		{"gather-and-move", square, move(kernel.Reflect, picks)},
		{"move-and-clamp", square, move(kernel.Clamp, nil)},
		{"move-and-wrap", square, move(kernel.Wrap, nil)},
		{"move-and-redraw", square, move(kernel.Redraw, nil)},
		{"attract", square, func() { b.Attract(dst, x, streams, point, 0.5) }},
		{"rank", square, func() { b.Rank(values, 1) }},
		{"keep", square, func() {
			copy(out, losing) // so that every particle has improved
			b.Keep(dst, x, out, point)
		}},
		{"distances", square, func() { b.Distances(out, x, point, point) }},
	}
}

var operationNames = [...]string{
	kernel.OpNeg: "neg", kernel.OpAbs: "abs", kernel.OpSqrt: "sqrt", kernel.OpFloor: "floor", kernel.OpRound: "round",
	kernel.OpSin: "sin", kernel.OpCos: "cos", kernel.OpTan: "tan", kernel.OpSinPi: "sin-pi", kernel.OpCosPi: "cos-pi",
	kernel.OpAtan: "atan", kernel.OpTanh: "tanh", kernel.OpExp: "exp", kernel.OpLog: "log", kernel.OpLog10: "log10",
	kernel.OpAdd: "add", kernel.OpSub: "sub", kernel.OpMul: "mul", kernel.OpDiv: "div", kernel.OpPow: "pow",
	kernel.OpMin: "min", kernel.OpMax: "max", kernel.OpLess: "less", kernel.OpLessOrEqual: "less-or-equal",
	kernel.OpEqual: "equal", kernel.OpNotEqual: "not-equal", kernel.OpIf: "if", kernel.OpUnless: "unless",
	kernel.OpSubFrom: "sub-from", kernel.OpDivInto: "div-into", kernel.OpLoad: "load", kernel.OpStore: "store",
}

// operations runs each of the interpreter's between a load and a store.
func operations(b kernel.Backend) (list []Kernel) {
	s := newSource()
	dst, x, y := s.vector(square), s.vector(square), s.vector(square)
	for op, name := range operationNames {
		list = append(list, Kernel{name, square, func() { b.Apply(kernel.Op(op), dst, x, y) }})
	}
	return list
}
