package ability

// A Table is the data that an objective sums over.
type Table struct {
	Rows int

	// Spans returns the range of each column that varies.
	Spans func() []Span

	// Use makes values and derivatives come from a sample, scaled to stand for the whole.
	// The sample depends on the table and on the argument alone.
	Use func(Sample)
}

// A Span is the range of a column's values.
type Span struct{ Least, Most float64 }

// A Sample says what stands for a table.
type Sample struct {
	// Rows is the sample's length. Zero, or the table's own length, means the whole table.
	Rows int

	// Means makes each row the mean of a stretch, and not one of its rows. That keeps a
	// narrow peak and averages the noise away, but a high frequency too.
	Means bool
}
