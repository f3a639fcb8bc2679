package process

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// appendPoint appends the line that asks for the value of a point.
func appendPoint(line []byte, point []float64) []byte {
	for d, x := range point {
		if d > 0 {
			line = append(line, ' ')
		}
		format := byte('g')
		if x == math.Trunc(x) {
			format = 'f' // a parser of integers would refuse 1e+06
		}
		line = strconv.AppendFloat(line, x, format, -1, 64)
	}
	return append(line, '\n')
}

// parseValue reads an answer.
func parseValue(line string) (float64, error) {
	text := strings.TrimSpace(line)
	if strings.EqualFold(strings.TrimLeft(text, "+-"), "nan") { // C prints the sign
		return math.NaN(), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("the program printed %.80q, which is not a number: send all but the value to standard error", text)
	}
	return value, nil
}
