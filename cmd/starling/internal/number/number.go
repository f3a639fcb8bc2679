// Package number has a float that survives JSON whatever its value.
package number

import (
	"encoding/json"
	"math"
)

// A Float is null in JSON unless it is finite, and null is read as NaN.
type Float float64

// Finite reports whether f is neither NaN nor infinite.
func (f Float) Finite() bool { return math.Abs(float64(f)) <= math.MaxFloat64 }

// MarshalJSON implements [json.Marshaler].
func (f Float) MarshalJSON() ([]byte, error) {
	if !f.Finite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// UnmarshalJSON implements [json.Unmarshaler].
func (f *Float) UnmarshalJSON(text []byte) error {
	*f = Float(math.NaN())
	return json.Unmarshal(text, (*float64)(f))
}
