package catalogue

import (
	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/kernel"
)

func vectors(b kernel.Backend) []Kernel {
	k, s := linalg.For(b), newSource()
	long, other, x, y, out := s.vector(square), s.vector(square), s.vector(Side), s.vector(Side), s.vector(Side)
	points, symmetric := s.matrix(), k.NewSymmetric(Side)
	lower, upper := filled(square, -2), filled(square, 2)
	return []Kernel{
		{"dot", square, func() { k.Dot(long, other) }},
		{"blend", square, func() { k.Blend(long, 0.5, 0.5, other) }},
		{"blend-squares", square, func() { k.BlendSquares(long, 0.5, 0, 0.5, other, 0) }},
		{"scale", square, func() { k.Scale(long, -1) }},
		{"multiply", square, func() { k.Multiply(long, 0.5, other, other) }},
		{"clamp", square, func() { k.Clamp(long, lower, upper) }},
		{"to-rows", square, func() { k.ToRows(long, Side, points) }},
		{"from-rows", square, func() { k.FromRows(points, long, Side) }},
		{"fill", square, func() { k.Fill(points, x) }},
		{"rank-two", square, func() { symmetric.RankTwo(x, y) }},
		{"mul-vec", square, func() { symmetric.MulVec(out, x) }},
	}
}

func samples(b kernel.Backend) []Kernel {
	k, s, streams := linalg.For(b), newSource(), kernel.NewStreams(1, 0, Side)
	steps, dst, weights, ones := s.matrix(), s.matrix(), s.vector(Side), filled(Side, 1)
	out, signed, ranks := s.vector(Side), s.vector(Side), make([]int, Side)
	learning, learnt := k.NewCovariance(Side), k.NewCovariance(Side)
	learnt.Update(1, steps, weights, ones, 1)
	return []Kernel{
		{"draw", square, func() { k.Draw(dst, Side, out, streams) }},
		{"rank", Side, func() { k.Rank(ranks, weights) }},
		{"weigh", Side, func() { k.Weigh(out, signed, weights, ones, ranks) }},
		{"sum-lanes", square, func() { k.SumLanes(out, steps, weights) }},
		{"sum-squares", square, func() { k.SumSquares(out, steps, weights) }},
		{"update-covariance", square, func() { learning.Update(0.5, steps, weights, ones, 1) }},
		{"factorise", square, func() { learnt.Factorise(ones) }},
		{"shape", square, func() { learnt.Shape(dst, steps) }},
	}
}

func frames(b kernel.Backend) []Kernel {
	s, frame := newSource(), linalg.For(b).NewFrame(walls())
	points, steps, spent, step, ones := s.matrix(), s.matrix(), s.matrix(), s.vector(Side), filled(Side, 1)
	path := s.vector(Side)
	for j := range Side {
		frame.Mean[j], frame.Scale[j], frame.Least[j], frame.Most[j] = 1, 0.1, 0.01, 1
	}
	return []Kernel{
		{"place", square, func() { frame.Place(points, steps) }},
		{"displacements", square, func() {
			copy(spent.Data(), steps.Data())
			frame.Displacements(points, spent)
		}},
		{"advance", Side, func() { frame.Advance(step) }},
		{"resize", Side, func() { frame.Resize(1) }},
		{"standardise", Side, func() { frame.Standardise(ones, path) }},
	}
}
