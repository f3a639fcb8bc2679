package many

import (
	"fmt"
	"math"
)

func (d *driver) resultOf(problem int) *Result { return &d.results[problem] }

// finish adds a fit's warnings, and hands a result over.
func (d *driver) finish(problem int) {
	r := &d.results[problem]
	for j, stdErr := range r.StandardErrors {
		if bounds := d.job.Problem.Bounds; bounds != nil && bounds[j].Lower < bounds[j].Upper && (isAt(r.X[j], stdErr, bounds[j].Lower) || isAt(r.X[j], stdErr, bounds[j].Upper)) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s sits on its bound at %.6g", d.nameOf(j), r.X[j]))
		}
		if math.IsInf(stdErr, 1) {
			r.Warnings = append(r.Warnings, "the data does not determine "+d.nameOf(j))
		}
	}
	if d.options.Done != nil {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		d.options.Done(problem, r)
	}
}

// isAt reports whether an estimate is at a bound, for all that the data can tell.
func isAt(x, stdErr, bound float64) bool {
	if bound == 0 && isFinite(stdErr) {
		return math.Abs(x) <= 1e-6*stdErr
	}
	return math.Abs(x-bound) <= 1e-9*math.Abs(x)
}

func (d *driver) nameOf(variable int) string {
	if names := d.job.Problem.Names; variable < len(names) {
		return names[variable]
	}
	return fmt.Sprintf("x[%d]", variable)
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
