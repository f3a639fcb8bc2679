package linalg

import (
	"math"

	"github.com/starling-pso/starling/internal/isa"
	"github.com/starling-pso/starling/kernel"
)

// A Frame turns steps into points: mean + scale*step, mirrored in any wall that this
// passes. It has an entry for each variable that is free to move, and pads them as
// [NewVector] does. Whatever the steps, even NaN, the points lie inside the limits.
type Frame struct {
	Mean  []float64
	Scale []float64 // its sign turns each time that the mean is mirrored

	// Least and Most bound the magnitude of Scale. If they conflict, Least holds.
	Least, Most []float64

	// Free lists the variables whose limits differ. It is not padded, and must not be changed.
	Free []int

	kernels      *Kernels
	lower, upper []float64
	dim          int
}

// NewFrame returns a frame whose Mean, Scale, Least and Most are zero.
func (k *Kernels) NewFrame(limits []kernel.Limit) *Frame {
	f := &Frame{kernels: k, dim: len(limits)}
	for d, limit := range limits {
		if limit.Lower < limit.Upper {
			f.Free = append(f.Free, d)
		}
	}
	for _, vector := range []*[]float64{&f.Mean, &f.Scale, &f.Least, &f.Most, &f.lower, &f.upper} {
		*vector = NewVector(len(f.Free))
	}
	for j, d := range f.Free {
		f.lower[j], f.upper[j] = max(limits[d].Lower, -math.MaxFloat64), min(limits[d].Upper, math.MaxFloat64)
	}
	return f
}

func (f *Frame) clamp(j int, x float64) float64 {
	return isa.Lesser(isa.Greater(x, f.lower[j]), f.upper[j])
}

// mirror returns where a step takes variable j, and whether it passed a wall. What would pass the other wall too stops there.
func (f *Frame) mirror(j int, step float64) (x float64, turned bool) {
	x = math.FMA(f.Scale[j], step, f.Mean[j])
	wall := f.clamp(j, x)
	return f.clamp(j, math.FMA(2, wall, -x)), wall != x
}

// Place sets the free variables of each point from the step in the same lane.
func (f *Frame) Place(points, steps kernel.Matrix) { f.overLanes(f.kernels.place, points, steps) }

// Displacements replaces each step by how far its point is from where [Frame.Place] put it,
// as seen from the mean's side of the mirror.
func (f *Frame) Displacements(points, steps kernel.Matrix) {
	f.overLanes(f.kernels.displace, points, steps)
}

func (f *Frame) overLanes(run func(f *Frame, points, steps []float64, pointStep, stepStep int), points, steps kernel.Matrix) {
	count, rows := kernel.Padded(points.Len()), steps.Dim()
	require(len(f.Free) > 0 && points.Dim() == f.dim, "the points do not fit the frame")
	require(rows >= len(f.Free) && steps.Len() == points.Len(), "the steps do not fit the points")
	for i, step := 0, perCall(count, rows); i < count; i += step {
		run(f, points.Data()[i*f.dim:], steps.Data()[i*rows:min(i+step, count)*rows], lanes*f.dim, lanes*rows)
	}
}

func placeGo(f *Frame, points, steps []float64, pointStep, stepStep int) {
	for t := range len(steps) / stepStep {
		for j, d := range f.Free {
			for i, step := range steps[t*stepStep+j*lanes:][:lanes] {
				points[t*pointStep+d*lanes+i], _ = f.mirror(j, step)
			}
		}
	}
}

func displaceGo(f *Frame, points, steps []float64, pointStep, stepStep int) {
	for t := range len(steps) / stepStep {
		for j, d := range f.Free {
			row := steps[t*stepStep+j*lanes:][:lanes]
			for i, step := range row {
				x, turned := f.mirror(j, step)
				row[i] = f.clamp(j, points[t*pointStep+d*lanes+i]) - x
				if turned {
					row[i] = -row[i]
				}
			}
		}
	}
}

// Advance moves the mean by a step. Where it passes a wall the whole frame is mirrored,
// which leaves the points that it gives as they would have been.
func (f *Frame) Advance(step []float64) {
	f.requireVector(step)
	f.kernels.advance(f, step)
}

func advanceGo(f *Frame, step []float64) {
	for j := range f.Mean {
		x, turned := f.mirror(j, step[j])
		f.Mean[j] = x
		if turned {
			f.Scale[j] = -f.Scale[j]
		}
	}
}

// Resize multiplies the scales by a positive number, within their bounds.
//
// A slope that ends at a wall is a crease when mirrored, and needs twice the digits that a bowl does. So a variable
// whose mean is within a scale of a wall is resized twice, about that wall, as if its root were being searched.
// This spares a scale that is at its least, or so large that walls are near by chance.
func (f *Frame) Resize(by float64) {
	if len(f.Mean) > 0 {
		f.kernels.resize(f, by)
	}
}

// smallScale is the share of its most below which a wall acts on a scale.
const smallScale = 1.0 / 16

func resizeGo(f *Frame, by float64) {
	for j, scale := range f.Scale {
		size, offset := math.Abs(scale), f.Mean[j]-f.upper[j]
		if fromLower := f.Mean[j] - f.lower[j]; fromLower < math.Abs(offset) {
			offset = fromLower
		}
		if math.Abs(offset) < size && f.Least[j] < size && size < f.Most[j]*smallScale {
			f.Mean[j] = math.FMA(offset, by-1, f.Mean[j])
			size *= by
		}
		f.Scale[j] = math.Copysign(isa.Greater(isa.Lesser(size*by, f.Most[j]), f.Least[j]), scale)
	}
}

// Standardise changes the units so that steps of the given variances get a variance of one. It
// converts a path to those units, and replaces each variance by the factor that does so.
func (f *Frame) Standardise(variances, path []float64) {
	f.requireVector(variances)
	f.requireVector(path)
	f.kernels.standardise(f, variances, path)
}

func standardiseGo(f *Frame, variances, path []float64) {
	for j, variance := range variances {
		deviation := math.Sqrt(isa.Greater(variance, leastDivisor))
		f.Scale[j] *= deviation
		variances[j] = 1 / deviation
		path[j] *= variances[j]
	}
}

func (f *Frame) requireVector(v []float64) {
	require(len(v) > 0 && len(v) == len(f.Mean), "a vector does not fit the frame")
}
