//go:build cuda

package cuda

import (
	"slices"

	"github.com/starling-pso/starling/internal/spec"
	"github.com/starling-pso/starling/kernel"
)

var busyThreads = 1 << 18 // about as many as the largest GPUs hold at once

// A summation finds a fit's sum of squares at some points.
type summation struct {
	gpu                *gpu
	residual           *program
	table, sums        *buffer
	dim, rows, columns int
	room               int // in sums
}

// newSummation is for up to n points. It takes as many blocks of rows at a time as keep the
// device busy, so a few points fill it too, and a long table makes no launch long.
func newSummation(g *gpu, residual *spec.Program, table kernel.Matrix, n, dim int) *summation {
	room := n * min(ceilDiv(table.Len(), spec.FitBlock), ceilDiv(busyThreads, n))
	return &summation{
		gpu: g, residual: g.compile(residual, returnsResult, "sumSquares"),
		table: g.table(table.Data()), sums: reserve[float64](g, room),
		dim: dim, rows: table.Len(), columns: table.Dim(), room: room,
	}
}

func (s *summation) launch(values, points *buffer, n int) {
	blocks, batch, code := ceilDiv(s.rows, spec.FitBlock), s.room/n, s.residual
	for first := 0; first < blocks; first += batch {
		count := min(batch, blocks-first)
		s.gpu.launchFrom(code.module, "sumSquares", ceilDiv(count*n*kernel.Lanes, blockThreads)*blockThreads,
			code.memory, n, s.dim, s.sums, points, s.table, s.rows, s.columns, first, count)
		s.gpu.launch("addBlocks", n, values, s.sums, first, count)
	}
}

// fit implements [device.Fit].
type fit struct {
	*summation
	most           int // points in one call
	points, values *buffer

	jacobians        []*program // none unless all can be factored
	point            kernel.Matrix
	factors, scratch *buffer
}

const (
	mostFitPoints = 1024
	mostFitWork   = 1 << 34 // instructions in one call, unless a tile takes more

	mostFactorColumns = 64 // MOST_COLUMNS in kernels/factor.cuh
)

var mostSpans = 1024 // in one launch

// newFit reserves all that a fit needs. It does not call the driver.
func newFit(source *spec.Fit, dim int) *fit {
	g, rows := newGPU(), source.Used.Len()
	most := kernel.Padded(min(ceilDiv(mostFitWork, rows*source.Residual.Work), mostFitPoints))
	f := &fit{
		summation: newSummation(g, &source.Residual, source.Used, most, dim), most: most,
		points: reserveMatrix(g, most, dim), values: reserve[float64](g, most), point: kernel.NewMatrix(1, dim),
	}
	tooLong := func(jacobian spec.Program) bool { return !spec.Suits(jacobian.Program) }
	if dim+1 > mostFactorColumns || slices.ContainsFunc(source.Jacobians, tooLong) {
		return f
	}
	for _, jacobian := range source.Jacobians {
		f.jacobians = append(f.jacobians, g.compile(&jacobian, storesResults, "factorSpans"))
	}
	spans := min(ceilDiv(rows, spec.FitSpan), mostSpans)
	f.factors, f.scratch = reserveMatrix(g, spans*kernel.Padded(dim+1), dim+1), reserveMatrix(g, spans*spec.FitBlock, dim+1)
	return f
}

func (f *fit) Evaluate(points kernel.Matrix, values []float64) (int, error) {
	g, n := f.gpu, min(points.Len(), f.most)
	return n, g.do(func() {
		upload(g, f.points, points.Slice(0, n).Data())
		f.launch(f.values, f.points, n)
		download(g, values[:n], f.values)
	})
}

func (f *fit) Factors() bool { return len(f.jacobians) > 0 }

func (f *fit) Factor(equation int, x []float64, factors kernel.Matrix) error {
	g, spans, height := f.gpu, ceilDiv(f.rows, spec.FitSpan), kernel.Padded(f.dim+1)
	jacobian := f.jacobians[equation]
	f.point.Store(0, x)
	return g.do(func() {
		upload(g, f.points, f.point.Data())
		for first := 0; first < spans; first += mostSpans {
			count := min(mostSpans, spans-first)
			g.launchFrom(jacobian.module, "factorSpans", count*blockThreads,
				f.dim+1, f.factors, f.scratch, f.points, f.table, f.rows, f.columns, first, jacobian.memory)
			download(g, factors.Slice(first*height, (first+count)*height).Data(), f.factors)
		}
	})
}

func (f *fit) Close() error { return f.gpu.close() }
