package process

import (
	"errors"
	"fmt"
	"math"
	"regexp"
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

// parseAnswer reads a line that must hold a number for each of the outputs.
func parseAnswer(line string, outputs []float64) error {
	text, count := strings.TrimSpace(line), 0
	for word := range strings.FieldsSeq(text) {
		value, ok := parseNumber(word)
		if !ok {
			return notNumbers(text, word, len(outputs))
		}
		if count < len(outputs) {
			outputs[count] = value
		}
		count++
	}
	switch {
	case count == len(outputs):
		return nil
	case len(outputs) == 1:
		return notNumbers(text, text, 1)
	}
	return fmt.Errorf("the program printed %.80q, and the line must hold %d numbers, not %d: print the objective, then each further output",
		text, len(outputs), count)
}

func notNumbers(text, word string, wanted int) error {
	switch {
	case word != "" && strings.Trim(word, "*") == "":
		return fmt.Errorf("the program printed %.80q, as Fortran does when a number overflows its field: widen the format", text)
	case wanted == 1:
		return fmt.Errorf("the program printed %.80q, which is not a number: send all but the value to standard error", text)
	}
	return fmt.Errorf("the program printed %.80q, in which %.40q is not a number: print %d with spaces between them", text, word, wanted)
}

var (
	// C prints the sign of a NaN, and some compilers its kind, as in -nan(ind) and NaNQ.
	nanForm = regexp.MustCompile(`(?i)^[+-]*nan([qs]|\(\w*\))?$`)

	// Fortran marks an exponent with D or Q too, and drops the letter to make room
	// for a third digit. It does so at no other time, so 1.5-2 is not a number.
	fortranForm = regexp.MustCompile(`^([+-]?[\d.]+)[dDqQ]([+-]?\d+)$|^([+-]?\d*\.\d*)([+-]\d{3})$`)
)

// parseNumber reads a number as C or Fortran prints it. One too large is infinite.
func parseNumber(word string) (value float64, ok bool) {
	value, err := strconv.ParseFloat(word, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		if nanForm.MatchString(word) {
			return math.NaN(), true
		}
		value, err = strconv.ParseFloat(fortranForm.ReplaceAllString(word, "${1}${3}e${2}${4}"), 64)
	}
	return value, !errors.Is(err, strconv.ErrSyntax)
}
