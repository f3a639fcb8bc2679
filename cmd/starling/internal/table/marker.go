package table

// This file deals with values that stand for no value, such as -99.99.

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// withoutMarkers turns each cell that is spelt like a marker into NA.
func withoutMarkers(rows records, markers []string) records {
	if len(markers) == 0 {
		return rows
	}
	return func(yield func(record) bool) {
		for r := range rows {
			for i, cell := range r.cells {
				if cell != "" && slices.Contains(markers, cell) {
					r.cells[i] = "NA"
				}
			}
			if !yield(r) {
				return
			}
		}
	}
}

// skipMarked leaves out the rows that have a marker's value in another spelling,
// as -99.990 has. That can only be told once the decimal marks are settled.
func (t *Table) skipMarked(markers []string) {
	var marked []bool
	for _, marker := range markers {
		n, ok := parseNumber(marker)
		if !ok {
			continue
		}
		if marked == nil {
			marked = make([]bool, t.Rows)
		}
		for _, values := range t.Columns {
			for row, v := range values {
				marked[row] = marked[row] || v == n.value
			}
		}
	}
	if marked == nil {
		return
	}
	for name, values := range t.Columns {
		kept := values[:0]
		for row, v := range values {
			if !marked[row] {
				kept = append(kept, v)
			}
		}
		t.Columns[name], t.Rows = kept, len(kept)
	}
	t.Skipped += len(marked) - t.Rows
}

// suspectMarkers warns of a column's extremes if they are spelt like markers and
// stand apart from the other values, by their distance or their sign.
func suspectMarkers(name string, values []float64) (notes []string) {
	const most = 4 // as in -9999, -999, 999 and 9999
	var suspects []float64
	low, high := extremes(values, math.Inf(-1), math.Inf(1))
	for len(suspects) < most && low < high && (looksLikeMarker(low) || looksLikeMarker(high)) {
		if looksLikeMarker(low) && (-low > high || !looksLikeMarker(high)) {
			suspects = append(suspects, low)
			low, _ = extremes(values, low, math.Inf(1))
		} else {
			suspects = append(suspects, high)
			_, high = extremes(values, math.Inf(-1), high)
		}
	}
	for _, v := range suspects {
		if gap := max(low-v, v-high); gap > (high-low)/2 || v < 0 && low >= 0 {
			notes = append(notes, fmt.Sprintf("%s has the value %v: give --missing=%[2]v if it stands for no value", name, v))
		}
	}
	return notes
}

// extremes returns the least and greatest of the values that lie between two others.
func extremes(values []float64, above, below float64) (low, high float64) {
	low, high = below, above
	for _, v := range values {
		if v < low && v > above {
			low = v
		}
		if v > high && v < below {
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
