package attempt

// For each job, package many compiles the other files with sizes of its own in place of these.
const (
	dim       = 3
	curved    = 1    // variables that are not solvable
	room      = 16   // for rows, in a task
	width     = 2    // numbers in a row
	equations = 1    // residuals in a row
	full      = true // every problem has that many rows
	kind      = ofFormula
	sign      = 1 // or -1, to maximise
	weighted  = false
)
