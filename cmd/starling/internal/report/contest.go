package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

// A contest is the runs of a study on one function.
type contest struct {
	minimum  float64   // NaN if it is not known
	entrants []entrant // the algorithms that have any runs
}

type entrant struct {
	name   string
	colour color.NRGBA
	runs   []study.Run
}

func newContest(results *study.Results, function string) (c contest) {
	for i, algorithm := range results.Plan.Algorithms {
		e := entrant{name: algorithm, colour: colours[i%len(colours)]}
		for _, run := range results.Runs {
			if run.Function == function && run.Algorithm == algorithm {
				e.runs, c.minimum = append(e.runs, run), float64(run.Minimum)
			}
		}
		if len(e.runs) > 0 {
			c.entrants = append(c.entrants, e)
		}
	}
	return c
}

// A spread is the quartiles of some runs' best values, as evaluations go by.
type spread struct{ evaluations, lower, median, upper []float64 }

func (c contest) bandFigure() figure {
	var spreads []spread
	var evaluations, values []float64
	for _, e := range c.entrants {
		s := e.spread()
		spreads = append(spreads, s)
		evaluations, values = append(evaluations, s.evaluations...), slices.Concat(values, s.lower, s.median, s.upper)
	}
	chart := newGridChart(evaluationsAxis(evaluations), valueAxis("best value", values, &c.minimum, false))
	for i, s := range spreads {
		chart.band(s.evaluations, s.lower, s.upper, faded(c.entrants[i].colour, 0x30))
	}
	for i, e := range c.entrants {
		chart.line(spreads[i].evaluations, spreads[i].median, e.colour)
		chart.explain("━", e.colour, e.name)
	}
	return chart.figure("Convergence", "The median of the runs, and the band between their quartiles.")
}

// spread takes the quartiles wherever the longest run has a sample.
func (e entrant) spread() (s spread) {
	longest := slices.MaxFunc(e.runs, func(a, b study.Run) int { return cmp.Compare(a.Evaluations, b.Evaluations) })
	values := make([]float64, len(e.runs))
	for _, sample := range longest.History {
		for i, run := range e.runs {
			values[i] = bestAfter(run.History, sample.Evaluations)
		}
		slices.Sort(values)
		s.evaluations = append(s.evaluations, float64(sample.Evaluations))
		s.lower = append(s.lower, stat.Quantile(0.25, stat.Empirical, values, nil))
		s.median = append(s.median, study.Median(values))
		s.upper = append(s.upper, stat.Quantile(0.75, stat.Empirical, values, nil))
	}
	return s
}

// bestAfter returns what a run is known to have reached within some
// evaluations. Having reached nothing counts as +Inf.
func bestAfter(history []study.Sample, evaluations int64) float64 {
	taken := sort.Search(len(history), func(i int) bool { return history[i].Evaluations > evaluations })
	if taken == 0 || !history[taken-1].BestF.Finite() {
		return math.Inf(1)
	}
	return float64(history[taken-1].BestF)
}

func (c contest) boxFigure() figure {
	var values []float64
	for _, e := range c.entrants {
		values = append(values, e.finalValues()...)
	}
	chart := newGridChart(valueAxis("final value", values, &c.minimum, false), linearAxis(""))
	chart.height = max(chartHeight, vg.Length(50+22*len(c.entrants)))

	var names plot.ConstantTicks
	for i, e := range c.entrants {
		place := 1 - (float64(i)+0.5)/float64(len(c.entrants))
		names = append(names, plot.Tick{Value: place, Label: shorten(e.name, 28)})
		chart.box(place, e.finalValues(), e.colour)
	}
	chart.plot.Y.Tick.Marker = names
	return chart.figure("Final values", "Median and quartiles of the finite values. Dots lie over 1.5 box lengths beyond the box.")
}

func (e entrant) finalValues() (values []float64) {
	for _, run := range e.runs {
		values = append(values, float64(run.BestF))
	}
	return values
}

// box draws a box plot across the chart, at a place on its vertical axis.
func (c *chart) box(place float64, values []float64, colour color.NRGBA) {
	const thickness, resolution = 15, 100
	places := make([]float64, len(values))
	for i, value := range values {
		places[i] = c.x.place(value)
	}
	if places = finite(places); len(places) == 0 {
		return
	}
	slices.Sort(places)
	box, _ := plotter.NewBoxPlot(thickness, place, plotter.Values(places)) // it only refuses values that are not finite
	box.Horizontal, box.FillColor, box.GlyphStyle = true, faded(colour, 0x50), dot(colour, 1.8)
	box.BoxStyle.Color, box.MedianStyle.Color, box.WhiskerStyle.Color = colour, colour, colour
	box.MedianStyle.Width, box.WhiskerStyle.Dashes = 2, nil
	// Outliers that would overlap are drawn once, which bounds their number.
	box.Outside = slices.CompactFunc(box.Outside, func(i, j int) bool { return int(places[i]*resolution) == int(places[j]*resolution) })
	c.add(box)
}
