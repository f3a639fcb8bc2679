package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// A count is a flag's whole number, which may be written as 1e6 or 1_000_000.
type count[T int | int64] struct {
	value *T
}

func (c count[T]) Type() string   { return "int" }
func (c count[T]) String() string { return strconv.FormatInt(int64(*c.value), 10) }

func (c count[T]) Set(text string) error {
	n, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || math.Abs(n) > 1e18 || n != float64(T(n)) {
		return errors.New("it must be a whole number, up to 1e18")
	}
	*c.value = T(n)
	return nil
}
