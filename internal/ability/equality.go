package ability

// An Equality is the other forms of a constraint that counts small values as zero. Each
// is made when it is first asked for, and serves the thread of the set that it came from.
type Equality struct {
	// Variables lists those that the constraint uses.
	Variables []int

	// Tolerance is the constraint's default, and WholeTolerance replaces that among integers.
	Tolerance, WholeTolerance float64

	// Whole returns the form for integer variables, where a miss by one never counts as zero.
	Whole func() *Set

	// Difference returns that of the two sides, whose gradient does not vanish where they meet.
	Difference func() *Set
}
