package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/starling-pso/starling/fitness/formula"
)

// A comparison is the two sides of a model, on the rows that are plotted.
type comparison struct {
	observed, fitted formula.Side
	residuals        []float64
	rows             []int
	thinning         string // a sentence, if rows were left out
}

func (f *Fit) figures(equation *formula.Model) ([]figure, error) {
	c, err := f.compare(equation)
	if err != nil {
		return nil, err
	}
	if name, ok := c.predictor(); ok {
		xs := pick(f.Columns[name], c.rows)
		x := dataAxis(f.label(name), xs...)
		curve, err := f.curve(equation, name, x)
		if err != nil {
			return nil, err
		}
		return []figure{c.curveFigure(x, xs, curve), c.residualFigure(x, xs)}, nil
	}
	if c.isExplicit() {
		return []figure{c.parityFigure(), c.residualFigure(dataAxis("fitted", c.fitted.Values...), c.fitted.Values)}, nil
	}
	// A side of an implicit model is often constant, and would make a poor axis.
	x, numbers := c.rowAxis()
	return []figure{c.parityFigure(), c.residualFigure(x, numbers)}, nil
}

// residualFigures are for a model that does not say which column is observed.
func (f *Fit) residualFigures() []figure {
	const mostColumns = 3
	c := newComparison(f.Residuals)
	figures := []figure{c.residualChart(c.rowAxis()).figure("By row", "Residuals as the model gives them, with their weights. "+c.thinning)}
	for _, source := range f.Sources[:min(len(f.Sources), mostColumns)] {
		xs := pick(f.Columns[source.Name], c.rows)
		figures = append(figures, c.residualChart(dataAxis(f.label(source.Name), xs...), xs).figure("By "+source.Name, ""))
	}
	return figures
}

func (c *comparison) rowAxis() (x axis, numbers []float64) {
	for _, row := range c.rows {
		numbers = append(numbers, float64(row+1))
	}
	x = linearAxis("row", numbers...)
	x.whole = true
	return x, numbers
}

// sides takes the left for the observed side, unless only the right is pure data.
func (f *Fit) sides(equation *formula.Model, columns map[string][]float64) (observed, fitted formula.Side, err error) {
	left, right, err := equation.Sides(columns, f.Run.result.X)
	if left.HasParameters && !right.HasParameters {
		return right, left, err
	}
	return left, right, err
}

func (f *Fit) compare(equation *formula.Model) (*comparison, error) {
	observed, fitted, err := f.sides(equation, f.Columns)
	if err != nil {
		return nil, err
	}
	residuals := make([]float64, len(observed.Values))
	for i := range residuals {
		residuals[i] = observed.Values[i] - fitted.Values[i]
	}
	c := newComparison(residuals)
	observed.Values, fitted.Values = pick(observed.Values, c.rows), pick(fitted.Values, c.rows)
	observed.Text = f.label(observed.Text)
	c.observed, c.fitted = observed, fitted
	return c, nil
}

// newComparison picks the rows to plot.
func newComparison(residuals []float64) *comparison {
	rows := thin(residuals)
	c := &comparison{residuals: pick(residuals, rows), rows: rows}
	if len(rows) < len(residuals) {
		c.thinning = fmt.Sprintf("Of %d rows, a sample of %d is drawn, which includes the %d largest residuals.", len(residuals), len(rows), outliersKept)
	}
	return c
}

// isExplicit reports whether the observed side is data that the other predicts.
func (c *comparison) isExplicit() bool {
	shared := slices.ContainsFunc(c.fitted.Columns, func(name string) bool { return slices.Contains(c.observed.Columns, name) })
	return !c.observed.HasParameters && len(c.observed.Columns) > 0 && len(c.fitted.Columns) > 0 && !shared
}

// predictor returns the column that the model predicts from, if there is just one.
func (c *comparison) predictor() (name string, ok bool) {
	if !c.isExplicit() || len(c.fitted.Columns) != 1 {
		return "", false
	}
	return c.fitted.Columns[0], true
}

// A curve is the fitted side, with its 95% confidence band if that is known.
type curve struct{ xs, ys, lower, upper []float64 }

// curve evaluates the fitted side all along the predictor's axis.
func (f *Fit) curve(equation *formula.Model, predictor string, x axis) (curve, error) {
	const points = 500
	columns := map[string][]float64{}
	for name := range f.Columns {
		columns[name] = make([]float64, points)
	}
	xs := columns[predictor]
	for i := range xs {
		xs[i] = x.value(float64(i) / (points - 1))
	}
	_, fitted, err := f.sides(equation, columns)
	c := curve{xs: xs, ys: fitted.Values}
	if err != nil || f.Statistics == nil {
		return c, err
	}
	margins, err := f.Statistics.Band(equation, columns)
	if slices.ContainsFunc(margins, isFinite) {
		for i, margin := range margins {
			c.lower, c.upper = append(c.lower, c.ys[i]-margin), append(c.upper, c.ys[i]+margin)
		}
	}
	return c, err
}

func (c *comparison) curveFigure(x axis, xs []float64, curve curve) figure {
	// The band has little say in the axis, since the curve may have a pole between rows.
	low, high := extent(slices.Concat(c.observed.Values, c.fitted.Values))
	ends, room := []float64{low, high}, high/4-low/4
	for _, y := range slices.Concat(curve.lower, curve.upper) {
		ends = append(ends, min(max(y, low-room), high+room))
	}
	chart := newGridChart(x, linearAxis(c.observed.Text, ends...))
	chart.explain("●", blue, "data")
	chart.explain("━", red, "model")
	if curve.lower != nil {
		chart.band(curve.xs, curve.lower, curve.upper, paleRed)
		chart.explain("■", paleRed, "95% confidence band of the model")
	}
	chart.scatter(xs, c.observed.Values, c.glyph())
	chart.line(curve.xs, curve.ys, red)
	return chart.figure("Data and curve", c.thinning)
}

func (c *comparison) parityFigure() figure {
	values := slices.Concat(c.observed.Values, c.fitted.Values)
	chart := newGridChart(dataAxis("fitted: "+c.fitted.Text, values...), dataAxis("observed: "+c.observed.Text, values...))
	chart.scatter(c.fitted.Values, c.observed.Values, c.glyph())
	ends := []float64{chart.x.value(0), chart.x.value(1)}
	chart.line(ends, ends, red)
	return chart.figure("Observed against fitted", "The two sides of the model are equal on the line. "+c.thinning)
}

func (c *comparison) residualFigure(x axis, xs []float64) figure {
	return c.residualChart(x, xs).figure("Residuals", shorten(c.observed.Text, longestLabel)+": observed minus fitted, without weights.")
}

func (c *comparison) residualChart(x axis, xs []float64) *chart {
	low, high := extent(c.residuals)
	chart := newGridChart(x, linearAxis("residual", low, high, -low, -high))
	chart.scatter(xs, c.residuals, c.glyph())
	chart.line([]float64{x.value(0), x.value(1)}, []float64{0, 0}, red)
	return chart
}

func (c *comparison) glyph() draw.GlyphStyle {
	if len(c.rows) > 200 {
		return dot(faded(blue, 0x70), 1.4)
	}
	return dot(faded(blue, 0xd0), 2.4)
}
