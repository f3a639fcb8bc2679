package report

import (
	"fmt"
	"html/template"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The first seven are Okabe and Ito's, which survive colour blindness.
var (
	blue    = color.NRGBA{0x00, 0x72, 0xb2, 0xff}
	red     = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	paleRed = color.NRGBA{0xf4, 0xcf, 0xb3, 0xff}
	black   = color.NRGBA{0x00, 0x00, 0x00, 0xff}
	grey    = color.NRGBA{0x80, 0x80, 0x80, 0xff}
	colours = []color.NRGBA{
		blue, red, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff},
		black, {0x6a, 0x3d, 0x9a, 0xff}, {0x8c, 0x56, 0x4b, 0xff}, grey,
	}
)

func faded(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

// Sizes, in points.
const (
	chartWidth  = 400
	chartHeight = 250
)

const longestLabel = 48

// A chart is a plot in the making. It leaves out whatever is not finite.
type chart struct {
	plot    *plot.Plot
	x, y    axis
	height  vg.Length
	keys    []key
	hasData bool
}

func newChart(x, y axis) *chart {
	c := &chart{plot: plot.New(), x: x, y: y, height: chartHeight}
	styleAxis(&c.plot.X, x)
	styleAxis(&c.plot.Y, y)
	return c
}

// newGridChart is a chart with grid lines, and room around its data.
func newGridChart(x, y axis) *chart {
	c := newChart(x.padded(), y.padded())
	faint := draw.LineStyle{Color: color.Gray{Y: 0xe8}, Width: 0.5}
	c.plot.Add(&plotter.Grid{Vertical: faint, Horizontal: faint})
	return c
}

func styleAxis(target *plot.Axis, a axis) {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans"}
	target.Label.Text = shorten(a.label, longestLabel)
	if a.log {
		target.Label.Text += " (log scale)"
	}
	target.Label.TextStyle.Font, target.Label.Padding = font.From(sans, 10), 5
	target.Tick.Label.Font, target.Tick.Marker, target.Tick.Length = font.From(sans, 9), a, 4
	target.Color, target.Tick.Color, target.Padding = grey, grey, 0
}

func (c *chart) add(p plot.Plotter) {
	c.plot.Add(p)
	c.hasData = true
}

func (c *chart) explain(symbol string, colour color.NRGBA, label string) {
	c.keys = append(c.keys, key{symbol, fmt.Sprintf("#%02x%02x%02x", colour.R, colour.G, colour.B), label})
}

// stretches places the points, and splits them wherever one has no place.
func (c *chart) stretches(xs, ys []float64) (stretches []plotter.XYs) {
	broken := true
	for i := range xs {
		point := plotter.XY{X: c.x.place(xs[i]), Y: c.y.place(ys[i])}
		switch {
		case !isFinite(point.X) || !isFinite(point.Y):
			broken = true
		case broken:
			stretches, broken = append(stretches, plotter.XYs{point}), false
		default:
			stretches[len(stretches)-1] = append(stretches[len(stretches)-1], point)
		}
	}
	return stretches
}

func (c *chart) line(xs, ys []float64, colour color.Color) {
	for _, points := range c.stretches(xs, ys) {
		if len(slices.Compact(slices.Clone(points))) == 1 {
			c.add(&plotter.Scatter{XYs: points[:1], GlyphStyle: dot(colour, 2)})
		} else {
			c.add(&plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1.5}})
		}
	}
}

func (c *chart) scatter(xs, ys []float64, glyph draw.GlyphStyle) {
	if points := slices.Concat(c.stretches(xs, ys)...); len(points) > 0 {
		c.add(&plotter.Scatter{XYs: points, GlyphStyle: glyph})
	}
}

func dot(colour color.Color, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: colour, Radius: radius, Shape: draw.CircleGlyph{}}
}

// band shades the area between two curves.
func (c *chart) band(xs, lower, upper []float64, colour color.Color) {
	var out, back plotter.XYs
	for i, x := range xs {
		if low, high := c.y.place(lower[i]), c.y.place(upper[i]); isFinite(low) && isFinite(high) {
			out, back = append(out, plotter.XY{X: c.x.place(x), Y: low}), append(back, plotter.XY{X: c.x.place(x), Y: high})
		}
	}
	if slices.Reverse(back); len(out) > 1 {
		c.add(&plotter.Polygon{XYs: []plotter.XYs{append(out, back...)}, Color: colour})
	}
}

func (c *chart) figure(title, caption string) figure {
	f := figure{Title: title, Caption: caption, Keys: c.keys}
	if c.hasData {
		f.SVG = c.svg()
	}
	return f
}

// svg is safe to put in a page as it is, because vgsvg escapes all text.
func (c *chart) svg() template.HTML {
	c.plot.X.Min, c.plot.X.Max, c.plot.Y.Min, c.plot.Y.Max = 0, 1, 0, 1
	canvas := vgsvg.New(chartWidth, c.height)
	c.plot.Draw(draw.New(canvas))

	var document strings.Builder
	_, _ = canvas.WriteTo(&document) // a Builder cannot fail
	_, element, _ := strings.Cut(document.String(), "<svg")
	return template.HTML("<svg" + imageFixes.Replace(element))
}

// vgsvg labels its PNG images as JPEG, and does not stretch them to fit the axes.
var imageFixes = strings.NewReplacer(`href="data:image/jpg`, `href="data:image/png`, "<image ", `<image preserveAspectRatio="none" `)
