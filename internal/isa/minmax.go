package isa

// Lesser is VMINPD for a portable twin: it returns b if either is NaN or both are zero.
// Go's min does not.
func Lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// Greater is VMAXPD in the same way.
func Greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
