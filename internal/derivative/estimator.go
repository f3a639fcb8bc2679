package derivative

// An Estimator is a [Linearizer] that works by differences, and so calls the user's
// model at points of its own. Its Linearize fails if the model does.
type Estimator interface {
	Linearizer

	// Confine keeps those points between some bounds. A variable whose two bounds
	// are equal is never moved, and gets a column of zeros.
	Confine(lower, upper []float64)

	// Calls returns how many the last Linearize made, if it is asked at once. That
	// is at most 2*len(x)+1, and usually len(x)+1.
	Calls() int
}
