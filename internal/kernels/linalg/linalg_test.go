package linalg

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/starling-pso/starling/internal/testkit"
	"github.com/starling-pso/starling/kernel"
)

// onEachBackend runs a test of what the kernels compute. twin_test.go compares their bits.
func onEachBackend(t *testing.T, test func(t *testing.T, k *Kernels)) {
	for _, backend := range kernel.Backends() {
		t.Run(backend.String(), func(t *testing.T) { test(t, For(backend)) })
	}
}

// wholeNumbers returns small ones, so that sums are exact in any order.
func wholeNumbers(n, seed int) []float64 {
	values, stream := make([]float64, n), kernel.NewStream(uint64(seed), 0)
	for i := range values {
		values[i] = float64(stream.Uint64()>>60) - 7
	}
	return values
}

func equal[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("%s of %d values starts %v, want %v", what, len(want), got[:min(len(got), 20)], want[:min(len(want), 20)])
	}
}

func TestVectors(t *testing.T) {
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		for _, n := range []int{0, 1, 7, 8, 9, 16, 31, 100, 2*callSize + 3} {
			x, y, want, dot := wholeNumbers(n, 1), wholeNumbers(n, 2), make([]float64, n), 0.0
			for i := range x {
				dot, want[i] = dot+x[i]*y[i], 2*(-3*(y[i]+5*x[i]))+4*x[i]
			}
			equal(t, "Dot", []float64{k.Dot(x, y)}, []float64{dot})
			k.AddScaled(y, 5, x)
			k.Scale(y, -3)
			k.Blend(y, 2, 4, x)
			equal(t, "AddScaled, Scale and Blend", y, want)
		}
	})
}

func TestClampTwinsNoticeAnyValueAtAnEnd(t *testing.T) {
	const n = 19
	lower, upper := slices.Repeat([]float64{-1}, n), slices.Repeat([]float64{2}, n)
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		for i := range n {
			for _, c := range [][2]float64{{-3, -1}, {2, 2}, {math.NaN(), -1}, {1.5, 1.5}} {
				x := make([]float64, n)
				x[i] = c[0]
				if touches := k.Clamp(x, lower, upper); x[i] != c[1] || touches != (c[1] != 1.5) {
					t.Errorf("%v at %d became %v, and touches is %t", c[0], i, x[i], touches)
				}
			}
		}
	})
}

func TestSymmetric(t *testing.T) {
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		for _, n := range []int{0, 1, 3, 8, 13, 50, 301} {
			m, u, v, x := k.NewSymmetric(n), wholeNumbers(n, 1), wholeNumbers(n, 2), wholeNumbers(n, 3)
			m.SetIdentity(3)
			m.MulVec(x, x)
			m.RankTwo(u, v)
			m.Scale(2)
			want := slices.Clone(x)
			k.Scale(want, 6)
			k.AddScaled(want, 2*k.Dot(v, x), u)
			k.AddScaled(want, 2*k.Dot(u, x), v)
			m.MulVec(x, x)
			equal(t, "MulVec", x, want)
		}
	})
}

func TestTransposeAndFill(t *testing.T) {
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		for _, size := range [][2]int{{0, 5}, {1, 1}, {9, 3}, {4, 4}, {13, 7}, {32, 10}, {21, 9000}} {
			n, dim, stride := size[0], size[1], size[1]+2
			m, point, rows := kernel.NewMatrix(n, dim), wholeNumbers(dim, 1), wholeNumbers(n*stride, 2)
			k.Fill(m, point)
			k.FromRows(m, rows, stride)
			got, back := make([]float64, dim), wholeNumbers(n*stride, 3)
			want := slices.Clone(back)
			for i := range n {
				m.Load(i, got)
				equal(t, "a point", got, rows[i*stride:][:dim])
				copy(want[i*stride:], got)
			}
			for i := n; i < kernel.Padded(n); i++ {
				m.Load(i, got)
				equal(t, "the padding", got, point)
			}
			k.ToRows(back, stride, m)
			equal(t, "ToRows", back, want)
		}
	})
}

func TestRank(t *testing.T) {
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		for _, n := range []int{8, 24, 1048} {
			scores, order, got, want := wholeNumbers(n, 1), make([]int, n), make([]int, n), make([]int, n)
			copy(scores[2:], []float64{math.Inf(1), 0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1)})
			for i := range order {
				order[i] = i
			}
			slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[a], scores[b]) })
			for rank, i := range order {
				want[i] = rank
			}
			k.Rank(got, scores)
			equal(t, "Rank", got, want)
		}
	})
}

func TestDrawsHaveUnitVariance(t *testing.T) {
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		const n, rows = 1000, 100
		m, norms := kernel.NewMatrix(n, rows), NewVector(n)
		k.Draw(m, rows, norms, kernel.NewStreams(1, 0, n))
		ones := slices.Repeat([]float64{1}, n*rows)
		mean, squares := k.Dot(m.Data(), ones)/(n*rows), k.Dot(m.Data(), m.Data())
		if math.Abs(mean) > 0.01 || math.Abs(squares/(n*rows)-1) > 0.015 || math.Abs(k.Dot(norms, ones)-squares) > 1e-6 {
			t.Errorf("the mean is %v, the squares add up to %v, and the norms to %v", mean, squares, k.Dot(norms, ones))
		}
	})
}

func TestCovariance(t *testing.T) {
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		for _, size := range [][2]int{{1, 4}, {5, 9}, {8, 32}, {19, 70}, {44, 33}} {
			n, count := size[0], size[1]
			c, steps := k.NewCovariance(n), kernel.NewMatrix(count, PaddedRows(n))
			rows, weights, path, scales := wholeNumbers(count*n, 1), NewVector(count), NewVector(n), NewVector(n)
			for i := range count {
				weights[i] = float64(i % 3)
				for d := range n {
					steps.Set(i, d, rows[i*n+d])
					path[d], scales[d] = float64(d%5), float64(1+d%2)
				}
			}
			c.Update(3, steps, weights, path, 2)
			if !c.Factorise(scales) {
				t.Fatalf("%v: not positive definite", size)
			}

			// Shaping the axes gives the rows of the factor.
			axes, factor := kernel.NewMatrix(n, PaddedRows(n)), kernel.NewMatrix(n, PaddedRows(n))
			for d := range n {
				axes.Set(d, d, 1)
			}
			c.Shape(factor, axes)
			for r := range n {
				row, _ := c.Row(r)
				for d := r; d < n; d++ {
					want, square := 3*axes.At(r, d)+2*path[r]*path[d], 0.0
					for i := range count {
						want += weights[i] * rows[i*n+r] * rows[i*n+d]
					}
					for i := range n {
						square += factor.At(i, r) * factor.At(i, d)
					}
					want *= scales[r] * scales[d]
					if row[d-r] != want || math.Abs(square-want) > 1e-9 {
						t.Fatalf("%v: entry %d, %d is %v, and %v by the factor, want %v", size, r, d, row[d-r], square, want)
					}
				}
			}

			last, _ := c.Row(n - 1)
			last[0] = -1
			if c.Variances(NewVector(n)) || c.Factorise(scales) {
				t.Errorf("%v: a negative variance passed", size)
			}
		}
	})
}

func TestFrameMirrors(t *testing.T) {
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		f := k.NewFrame([]kernel.Limit{{Lower: 3, Upper: 3}, {Lower: 0, Upper: 10}})
		f.Mean[0], f.Scale[0] = 8, 2
		steps := kernel.MatrixOf([]float64{0, 1, 2, -5, 7, -20, math.Inf(1), math.NaN()}, 8, 1)
		points := kernel.NewMatrix(8, 2)
		f.Place(points, steps)
		equal(t, "points", points.Data(), []float64{0, 0, 0, 0, 0, 0, 0, 0, 8, 10, 8, 2, 0, 10, 0, 0})

		points.Set(0, 1, 7)
		points.Set(2, 1, 7)
		f.Displacements(points, steps)
		testkit.SameBits(t, "displacements", steps.Data()[:3], []float64{-1, 0, 1})

		f.Advance([]float64{1.5, 7: 0})
		equal(t, "mean and scale", []float64{f.Mean[0], f.Scale[0]}, []float64{9, -2})
	})
}

func TestFrameResizesTwiceAtAWall(t *testing.T) {
	onEachBackend(t, func(t *testing.T, k *Kernels) {
		f := k.NewFrame(slices.Repeat([]kernel.Limit{{Lower: 0, Upper: 1000}}, 5))
		copy(f.Mean, []float64{2, 998, 5, 2, 2})
		copy(f.Scale, []float64{4, -4, 4, 4, 40})
		copy(f.Least, []float64{0, 0, 0, 4, 0})
		copy(f.Most, []float64{300, 300, 300, 300, 300})
		f.Resize(0.5)
		equal(t, "means", f.Mean[:5], []float64{1, 999, 5, 2, 2})
		equal(t, "scales", f.Scale[:5], []float64{1, -1, 2, 4, 20})
	})
}
