package fitness

import (
	"math"
	"testing"
)

func FuzzParseRows(f *testing.F) {
	f.Add([]byte(" 1 2\n\n3e+001 4 5\r\n6 7"), uint8(1))
	f.Fuzz(func(t *testing.T, text []byte, skip uint8) {
		rows := [][]float64{{math.NaN(), math.NaN()}, {math.NaN(), math.NaN()}}
		if err := parseRows(text, int(skip), rows); err == nil && math.IsNaN(rows[0][0]+rows[1][1]*0) {
			t.Errorf("accepted %q as %v", text, rows)
		}
	})
}
