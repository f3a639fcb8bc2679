package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
)

// WriteHTML writes how the answers are distributed, the problems that need a look, and the worst.
func (m *Many) WriteHTML(w io.Writer) error {
	const doubtsShown = 30
	sections := []section{{Heading: "Result", Tables: []table{{Rows: m.Summary}}}}
	spread := section{Heading: "Distributions", Tables: []table{{Heading: []string{"", "least", "5%", "median", "95%", "greatest"}}}}
	for q, name := range m.quantities() {
		values := finite(m.values(q))
		if len(values) == 0 {
			continue
		}
		slices.Sort(values)
		row := []string{name}
		for _, share := range []float64{0, 0.05, 0.5, 0.95, 1} {
			row = append(row, digits(quantile(values, share), 6))
		}
		spread.Tables[0].Rows, spread.Figures = append(spread.Tables[0].Rows, row), append(spread.Figures, histogram(name, values))
	}
	if spread.Figures != nil {
		sections = append(sections, spread, m.worstSection())
	}
	if doubts := m.doubtTable(doubtsShown); doubts.Rows != nil {
		sections = append(sections, section{Heading: "Problems that need a look", Tables: []table{doubts}})
	}
	kind := "run --each"
	if m.isFit() {
		kind = "fit --by"
	}
	return page{kind, m.Title, m.Warnings, sections}.write(w)
}

// quantile interpolates between sorted values.
func quantile(sorted []float64, share float64) float64 {
	whole, part := math.Modf(share * float64(len(sorted)-1))
	return sorted[int(whole)]*(1-part) + sorted[min(int(whole)+1, len(sorted)-1)]*part
}

// histogram leaves out the few values that lie far from the rest, which would squeeze those into one bar.
func histogram(name string, sorted []float64) figure {
	const mostBars = 50
	low, high := quantile(sorted, 0.01), quantile(sorted, 0.99)
	near := slices.DeleteFunc(slices.Clone(sorted), func(v float64) bool { return v < low-(high-low) || v > high+(high-low) })
	x := dataAxis(name, near...)
	counts := make([]float64, min(2*int(math.Cbrt(float64(len(near))))+3, mostBars))
	bars := float64(len(counts))
	for _, v := range near {
		counts[int(min(max(x.place(v)*bars, 0), bars-1))]++
	}
	y := linearAxis("problems", 0, slices.Max(counts))
	y.whole = true
	chart := newGridChart(x, y)
	for i, count := range counts {
		if count > 0 {
			chart.band([]float64{x.value((float64(i) + 0.05) / bars), x.value((float64(i) + 0.95) / bars)}, []float64{0, 0}, []float64{count, count}, blue)
		}
	}
	caption := ""
	if far := len(sorted) - len(near); far > 0 {
		caption = fmt.Sprintf("Not drawn: %d far from the rest.", far)
	}
	return chart.figure(name, caption)
}

// worstSection ranks fits by their sum of squares for each row.
func (m *Many) worstSection() section {
	const listed, plotted = 10, 6
	var worst []int
	for i := range m.Results {
		if r := &m.Results[i]; r.X != nil && !IsBad(r) {
			worst = append(worst, i)
		}
	}
	loss := func(i int) float64 {
		if m.Problem.Maximize {
			return -m.Results[i].F
		}
		return m.Results[i].F / float64(max(m.Results[i].Rows, 1))
	}
	slices.SortFunc(worst, func(a, b int) int { return cmp.Or(cmp.Compare(loss(b), loss(a)), a-b) })
	s := section{Heading: "The worst values", Tables: []table{m.resultTable(worst[:min(len(worst), listed)])}}
	if !m.isFit() {
		return s
	}
	s.Heading, s.Notes = "The worst fits", []string{"These have the highest rss for each row."}
	for _, i := range worst[:min(len(worst), plotted)] {
		for _, f := range m.fitFigures(i) {
			f.Title = m.nameHeading() + " " + m.name(i)
			s.Figures = append(s.Figures, f)
		}
	}
	return s
}

// fitFigures has one for each equation, or else one of the residuals.
func (m *Many) fitFigures(problem int) (figures []figure) {
	fit := m.FitOf(problem)
	fit.Run.result.X = m.Results[problem].X
	if fit.Residuals != nil {
		return fit.residualFigures()[:1]
	}
	for _, equation := range fit.Equations {
		if columns, _ := equation.Columns(); len(columns) > 0 {
			if both, err := fit.figures(equation); err == nil { // the page can do without it
				figures = append(figures, both[0])
			}
		}
	}
	return figures
}
