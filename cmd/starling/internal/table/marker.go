package table

// This file deals with values that stand for no value, such as -99.99.

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// skipMarked leaves out the rows that have a marker's value in another spelling,
// as -99.990 has. That can only be told once the decimal marks are settled.
func (c *collector) skipMarked(marker float64) {
	kept := 0
	for row := range c.rows {
		if !slices.ContainsFunc(c.columns, func(col column) bool { return col.values[row] == marker }) {
			for i := range c.columns {
				c.columns[i].values[kept] = c.columns[i].values[row]
			}
			if c.hasLabels() {
				c.problems.Of[kept] = c.problems.Of[row]
			}
			kept++
		}
	}
	c.rows, c.skipped = kept, c.skipped+c.rows-kept
}

// suspectMarkers warns of a column's extremes if they are spelt like markers and
// stand apart from the other values, by their distance or their sign.
func suspectMarkers(name string, values []float64) (notes []string) {
	const most = 4 // as in -9999, -999, 999 and 9999
	var suspects []float64
	low, high := extremes(values)
	for len(suspects) < most && low < high && (looksLikeMarker(low) || looksLikeMarker(high)) {
		suspect := high
		if looksLikeMarker(low) && (-low > high || !looksLikeMarker(high)) {
			suspect = low
		}
		suspects = append(suspects, suspect)
		values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v == suspect })
		low, high = extremes(values)
	}
	for _, v := range suspects {
		if gap := max(low-v, v-high); gap > (high-low)/2 || v < 0 && low >= 0 {
			notes = append(notes, fmt.Sprintf("%s has the value %v: give --missing=%[2]v if it stands for no value", name, v))
		}
	}
	return notes
}

// extremes is several times as fast as [slices.Min] and [slices.Max], which allow for NaN.
func extremes(values []float64) (low, high float64) {
	low, high = values[0], values[0]
	for _, v := range values {
		if v < low {
			low = v
		} else if v > high {
			high = v
		}
	}
	return low, high
}

// looksLikeMarker knows rows of nines, the ends of integer types, and overflows.
func looksLikeMarker(v float64) bool {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
	nines := strings.Trim(mantissa, "9.") == "" && mantissa != "9"
	return nines && (v < -9 || v > 99) || slices.Contains(commonMarkers, math.Abs(v))
}

var commonMarkers = []float64{
	999.25, 32767, 32768, 65535, math.MaxInt32, -math.MinInt32, math.MaxUint32,
	1e20, 1e30, 1e32, 1e34, 1e35, 1e36, 9.96921e36, 9.91e37, 1e38, 1e99, math.MaxFloat64,
}
