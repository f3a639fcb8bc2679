package report

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

const (
	gridSize = 320 // cells along each side of a map
	bands    = 10
)

// A landscape is an objective of two variables, sampled on a grid. As a
// [plotter.GridXYZ] it gives each cell's contour band. The bands have equal
// areas, so they show the shape whatever the scale of the values.
type landscape struct {
	values   []float64 // row by row; not finite where a point is ruled out
	sorted   []float64 // the finite ones
	maximize bool
}

func survey(ctx context.Context, problem swarm.Problem, outputs int, x, y axis) (*landscape, error) {
	points := kernel.NewMatrix(gridSize*gridSize, 2)
	for i := range points.Len() {
		points.Set(i, 0, confine(x.value(cellCentre(i%gridSize)), problem.Bounds[0]))
		points.Set(i, 1, confine(y.value(cellCentre(i/gridSize)), problem.Bounds[1]))
	}
	results, err := evaluate(ctx, problem.Objective, points, outputs)
	if err != nil {
		return nil, err
	}
	values := results[0]
	for _, constraint := range problem.Constraints {
		if constraint.Equality { // which would rule out every cell
			continue
		}
		var misses [][]float64
		if k, ok := constraint.Function.(fitness.Output); ok {
			misses = results[1+k:]
		} else if misses, err = evaluate(ctx, constraint.Function, points, 0); err != nil {
			return nil, err
		}
		for i, miss := range misses[0] {
			if math.IsNaN(miss) || miss > constraint.Tolerance {
				values[i] = math.NaN()
			}
		}
	}
	return &landscape{values, slices.Sorted(slices.Values(finite(values))), problem.Maximize}, nil
}

func cellCentre(i int) float64 { return (float64(i) + 0.5) / gridSize }

// confine returns the nearest value that a variable can take.
func confine(value float64, bounds swarm.Range) float64 {
	if bounds.Kind == swarm.Integer {
		value, bounds.Lower, bounds.Upper = math.Round(value), math.Ceil(bounds.Lower), math.Floor(bounds.Upper)
	}
	return min(max(value, bounds.Lower), bounds.Upper)
}

// evaluate returns the values at the points, and then each of some further outputs.
func evaluate(ctx context.Context, objective fitness.Objective, points kernel.Matrix, outputs int) ([][]float64, error) {
	backend, err := kernel.Select("auto")
	if err != nil {
		return nil, err
	}
	evaluator, err := objective.Evaluator(points.Dim(), backend)
	if err != nil {
		return nil, err
	}
	results := make([][]float64, 1+outputs)
	if outputs == 0 {
		results[0] = make([]float64, points.Len())
		_, err = evaluator.Evaluate(ctx, points, results[0])
		return results, err
	}
	lanes := kernel.NewMatrix(points.Len(), len(results))
	_, err = ability.Of(evaluator).Outputs(ctx, points, lanes)
	for k := range results {
		for i := range points.Len() {
			results[k] = append(results[k], lanes.At(i, k))
		}
	}
	return results, err
}

func (l *landscape) Dims() (columns, rows int) { return gridSize, gridSize }
func (l *landscape) X(column int) float64      { return cellCentre(column) }
func (l *landscape) Y(row int) float64         { return cellCentre(row) }

// Z returns a cell's band, where 0 is the best.
func (l *landscape) Z(column, row int) float64 {
	value := l.values[row*gridSize+column]
	if !isFinite(value) {
		return math.NaN()
	}
	rank, _ := slices.BinarySearch(l.sorted, value)
	band := rank * bands / len(l.sorted)
	if l.maximize {
		band = bands - 1 - band
	}
	return float64(band)
}

// Colors implements the plotting library's palette, from pale to dark.
func (l *landscape) Colors() (shades []color.Color) {
	for band := range uint8(bands) {
		shades = append(shades, color.NRGBA{250 - 21*band, 252 - 14*band, 255 - 8*band, 0xff})
	}
	return shades
}

// contours are filled and drawn as an image, whose size stays small however
// rugged the objective is.
func (l *landscape) contours() *plotter.HeatMap {
	return &plotter.HeatMap{GridXYZ: l, Palette: l, Max: bands - 1, NaN: color.Gray{Y: 0xb8}, Rasterized: true}
}

func (l *landscape) caption() (text string) {
	if len(l.sorted) > 0 {
		low, high := extent(l.sorted)
		text = fmt.Sprintf("Paler is better. Each band covers a tenth of the sampled values, which run from %.4g to %.4g. ", low, high)
	}
	if len(l.sorted) < len(l.values) {
		text += "Grey points break an inequality or have no finite value."
	}
	return text
}
