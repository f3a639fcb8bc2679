package report

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/plot/vg/draw"

	"github.com/starling-pso/starling/swarm"
)

// swarmMap draws the first and the last positions, on the objective's contours
// if those can be had.
func (r *Run) swarmMap() figure {
	x, y := r.variableAxis(0, r.last.xs), r.variableAxis(1, r.last.ys)
	c, caption := newGridChart(x, y), "There are no contours, because they would take more calls of the objective."
	if r.Cheap {
		if land, err := r.survey(x, y); err != nil {
			caption = fmt.Sprintf("There are no contours: %v.", err)
		} else {
			c, caption = newChart(x, y), land.caption()
			c.add(land.contours())
		}
	}
	c.height = 0.9 * chartWidth

	c.scatter(r.first.xs, r.first.ys, draw.GlyphStyle{Color: black, Radius: 2.5, Shape: draw.RingGlyph{}})
	c.explain("○", black, fmt.Sprint("iteration ", r.first.iteration))
	c.scatter(r.last.xs, r.last.ys, dot(red, 2.5))
	c.explain("●", red, fmt.Sprint("iteration ", r.last.iteration))
	if best := r.result.X; best != nil {
		c.scatter(best[:1], best[1:], draw.GlyphStyle{Color: black, Radius: 4, Shape: draw.PyramidGlyph{}})
		c.explain("▲", black, "best point")
	}
	return c.figure("Swarm", caption)
}

// survey does not take the run's context, because a page is wanted after an interrupt too.
func (r *Run) survey(x, y axis) (*landscape, error) {
	const patience = 2 * time.Second
	ctx := context.Background()
	if r.Unbounded {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, patience)
		defer cancel()
	}
	land, err := survey(ctx, r.problem, r.Outputs, x, y)
	if err != nil && ctx.Err() != nil {
		err = fmt.Errorf("they would take over %v", patience)
	}
	return land, err
}

// variableAxis spans a variable's bounds, or where it has none, its positions.
func (r *Run) variableAxis(d int, last []float64) axis {
	bounds := r.problem.Bounds[d]
	values := slices.Concat([]float64{bounds.Lower, bounds.Upper}, last, [][]float64{r.first.xs, r.first.ys}[d])
	if r.result.X != nil {
		values = append(values, r.result.X[d])
	}
	if bounds.Kind == swarm.Log {
		return logAxis(r.problem.Names[d], 0, values...)
	}
	a := linearAxis(r.problem.Names[d], values...)
	if a.whole = bounds.Kind == swarm.Integer; a.whole {
		return a.extended(0.5)
	}
	return a
}
