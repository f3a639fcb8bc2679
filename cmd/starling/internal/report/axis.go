package report

import (
	"math"
	"slices"
)

// An axis places values between 0 and 1. The plotting library sees only those
// places, so no value is too large, too small or too like another for it.
type axis struct {
	label     string
	low, high float64 // the ends, as powers of ten if log is set
	log       bool
	whole     bool // whether ticks must be whole numbers

	// A log axis shows the distance from origin. If hasZero is set, its low end
	// stands for no distance at all.
	origin  float64
	hasZero bool
}

// Shares of an axis's length.
const (
	margin   = 0.03 // left clear beyond the data
	zeroRoom = 0.1  // between zero and the least distance on a log axis
)

// linearAxis spans the finite values.
func linearAxis(label string, values ...float64) axis {
	low, high := extent(values)
	return axis{label: label, low: low, high: high}.widened()
}

// logAxis spans the distances of the finite values from origin.
func logAxis(label string, origin float64, values ...float64) axis {
	a := axis{label: label, log: true, origin: origin, hasZero: slices.Contains(values, origin)}
	powers := make([]float64, len(values))
	for i, value := range values {
		powers[i] = log10(math.Abs(value - origin))
	}
	a.low, a.high = extent(powers)
	if a = a.widened(); a.hasZero {
		a.low -= (a.high - a.low) * zeroRoom
	}
	return a
}

// dataAxis is logarithmic if the values are positive and that shows more.
func dataAxis(label string, values ...float64) axis {
	if low, _ := extent(values); low > 0 && crowded(0, values) {
		return logAxis(label, 0, values...)
	}
	return linearAxis(label, values...)
}

// gapAxis is for values that close in on a goal, from one side. It is a log axis
// of the gap if that shows more.
func gapAxis(label, goalName string, goal float64, values ...float64) axis {
	switch {
	case !crowded(goal, values):
		return linearAxis(label, values...)
	case goal == 0 && slices.Min(finite(values)) >= 0:
		return logAxis(label, 0, values...)
	}
	return logAxis("gap to "+goalName+", "+digits(goal, 6), goal, values...)
}

// crowded reports whether a linear axis would press a third of the values up
// against origin. Those that are right on it do not count.
func crowded(origin float64, values []float64) bool {
	var gaps []float64
	for _, value := range values {
		if gap := math.Abs(value - origin); gap > 0 && isFinite(gap) {
			gaps = append(gaps, gap)
		}
	}
	slices.Sort(gaps)
	return len(gaps) > 1 && gaps[len(gaps)/3] < gaps[len(gaps)-1]/15
}

// widened gives a length to an axis whose ends are too close to tell apart.
func (a axis) widened() axis {
	size := max(math.Abs(a.low), math.Abs(a.high))
	switch half := a.halfLength(); {
	case half > max(size*1e-14, 1e-305):
		return a
	case a.log || size < 1e-290:
		return a.extended(1)
	}
	return a.extended(size / 10)
}

// padded keeps the data clear of the axis's ends.
func (a axis) padded() axis { return a.extended(2 * margin * a.halfLength()) }

func (a axis) extended(by float64) axis {
	a.low, a.high = max(a.low-by, -math.MaxFloat64), min(a.high+by, math.MaxFloat64)
	return a
}

// halfLength cannot overflow, as the length can.
func (a axis) halfLength() float64 { return a.high/2 - a.low/2 }

// place returns where a value lies. The place is finite if the value is.
func (a axis) place(value float64) float64 {
	switch {
	case !a.log:
		return a.share(value)
	case value == a.origin:
		return margin
	}
	return a.share(log10(math.Abs(value - a.origin)))
}

func (a axis) share(position float64) float64 { return (position/2 - a.low/2) / a.halfLength() }

// value undoes place, on an axis whose origin is zero.
func (a axis) value(place float64) float64 {
	position := a.low*(1-place) + a.high*place
	if a.log {
		return math.Pow(10, position)
	}
	return position
}

// log10 is right for subnormal numbers too, which [math.Log10] is not everywhere.
func log10(x float64) float64 { return math.Log2(x) * (math.Ln2 / math.Ln10) }

// extent returns the least and the greatest finite value, or zeros.
func extent(values []float64) (low, high float64) {
	if values = finite(values); len(values) == 0 {
		return 0, 0
	}
	return slices.Min(values), slices.Max(values)
}

func finite(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return !isFinite(value) })
}

func isFinite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }
