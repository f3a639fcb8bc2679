// Package derivative names what an evaluator may know beyond its values. A
// search looks for these interfaces, and does without those that are missing.
//
// Each method gives the same bits on every back end. If its context ends, it
// returns that error within milliseconds, and its outputs mean nothing.
package derivative

import (
	"context"

	"github.com/starling-pso/starling/kernel"
)

// A Differentiator knows the gradient of its objective.
type Differentiator interface {
	// Gradients stores the gradient at each point in the same lane of gradients,
	// which has the size of points. An entry may be NaN or infinite.
	Gradients(ctx context.Context, points, gradients kernel.Matrix) error
}

// A Linearizer evaluates a sum of squared residuals, and knows their derivatives.
type Linearizer interface {
	// Linearize sets factor to the upper triangular R of a QR factorisation of
	// [J r], where r is the residuals at x and J is their Jacobian. factor has
	// len(x)+1 rows and as many columns.
	Linearize(ctx context.Context, x []float64, factor [][]float64) error
}

// A Sampler sums over the rows of a table, and can estimate that from a sample.
type Sampler interface {
	// Rows returns how many the whole table has.
	Rows() int

	// Spans returns that of each column that varies.
	Spans() []Span

	// UseRows makes values and derivatives come from a sample, scaled to stand for the
	// whole. The sample depends on the table and on the argument alone.
	UseRows(Sample)
}

// A Span is the range of a column's values.
type Span struct{ Least, Most float64 }

// A Sample says what stands for a table.
type Sample struct {
	// Rows is how many it has. Zero, or as many as the table has, means that table.
	Rows int

	// Means makes each row the mean of a stretch, and not one of its rows. That keeps a
	// narrow peak and averages the noise away, but a high frequency too.
	Means bool
}
