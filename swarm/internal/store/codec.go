package store

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/starling-pso/starling/kernel"
)

// A Codec moves values between memory and a file, as little-endian words of 64
// bits. One function can describe a type's layout for both directions, so they
// cannot drift apart. After an error it does nothing, and keeps the error.
type Codec struct {
	w       io.Writer
	r       *io.LimitedReader
	version int
	buffer  []byte
	err     error
}

const wordBytes = 8

var errMalformed = errors.New("its contents are malformed")

// Reading reports whether values are being loaded, and not stored.
func (c *Codec) Reading() bool { return c.r != nil }

// Version returns that of the file's format.
func (c *Codec) Version() int { return c.version }

// Require marks the file as malformed unless ok. It reports whether all is well.
func (c *Codec) Require(ok bool) bool {
	if !ok && c.err == nil {
		c.err = errMalformed
	}
	return c.err == nil
}

// Fail makes the whole transfer fail, unless err is nil.
func (c *Codec) Fail(err error) { c.err = cmp.Or(c.err, err) }

// transfer streams through a small buffer, however long the values.
func transfer[T any](c *Codec, values []T, encode func(T) uint64, decode func(uint64) T) {
	for len(values) > 0 && c.err == nil {
		part := values[:min(len(values), len(c.buffer)/wordBytes)]
		bytes := c.buffer[:len(part)*wordBytes]
		values = values[len(part):]
		if !c.Reading() {
			for i, value := range part {
				binary.LittleEndian.PutUint64(bytes[i*wordBytes:], encode(value))
			}
			_, c.err = c.w.Write(bytes)
		} else if _, err := io.ReadFull(c.r, bytes); c.Require(err == nil) {
			for i := range part {
				part[i] = decode(binary.LittleEndian.Uint64(bytes[i*wordBytes:]))
			}
		}
	}
}

// Floats moves a slice whose length is known.
func (c *Codec) Floats(values []float64) { transfer(c, values, math.Float64bits, math.Float64frombits) }

// Float moves some numbers.
func (c *Codec) Float(values ...*float64) {
	for _, value := range values {
		one := [1]float64{*value}
		c.Floats(one[:])
		*value = one[0]
	}
}

// Integer is what [Ints] and [Int] take.
type Integer interface {
	~int | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Ints moves a slice whose length is known.
func Ints[T Integer](c *Codec, values []T) {
	transfer(c, values, func(v T) uint64 { return uint64(v) }, func(word uint64) T { return T(word) })
}

// Int moves some whole numbers.
func Int[T Integer](c *Codec, values ...*T) {
	for _, value := range values {
		one := [1]T{*value}
		Ints(c, one[:])
		*value = one[0]
	}
}

// Indices moves a slice whose length is known, and whose values are below n.
func Indices[T Integer](c *Codec, values []T, n int) {
	Ints(c, values)
	for _, value := range values {
		c.Require(uint64(value) < uint64(n))
	}
}

// Bool moves a flag, and returns it.
func (c *Codec) Bool(flag bool) bool {
	word := 0
	if flag {
		word = 1
	}
	Int(c, &word)
	return c.Require(word == 0 || word == 1) && word == 1
}

// Count moves the number of items that follow, and returns it. Each takes at
// least so many words, so a file cannot ask for more memory than its size.
func (c *Codec) Count(n, wordsEach int) int {
	Int(c, &n)
	if !c.Require(n >= 0 && (!c.Reading() || int64(n) <= c.r.N/wordBytes/int64(max(wordsEach, 1)))) {
		return 0
	}
	return n
}

// Text moves a string, a byte to a word.
func (c *Codec) Text(text string) string {
	bytes := make([]byte, c.Count(len(text), 1))
	copy(bytes, text)
	Ints(c, bytes)
	return string(bytes)
}

// Skip passes over some words of a file that is being read.
func (c *Codec) Skip(words int) {
	if c.err == nil {
		_, err := io.CopyN(io.Discard, c.r, int64(words)*wordBytes)
		c.Require(err == nil)
	}
}

// SkipRest passes over all that is left of a file that is being read.
func (c *Codec) SkipRest() { c.Skip(int(c.r.N / wordBytes)) }

// Rows moves slices whose lengths are known.
func (c *Codec) Rows(rows ...[]float64) {
	for _, row := range rows {
		c.Floats(row)
	}
}

// Flags moves some flags.
func (c *Codec) Flags(flags ...*bool) {
	for _, flag := range flags {
		*flag = c.Bool(*flag)
	}
}

// Index moves a number from 0 to n-1. A malformed one is left as 0.
func Index[T Integer](c *Codec, value *T, n int) {
	Int(c, value)
	if !c.Require(uint64(*value) < uint64(n)) && c.Reading() {
		*value = 0
	}
}

// List moves any number of items, each of which takes at least so many words.
func List[T any](c *Codec, items *[]T, wordsEach int, persist func(*T)) {
	n := c.Count(len(*items), wordsEach)
	if c.Reading() {
		*items = make([]T, n)
	}
	for i := range *items {
		persist(&(*items)[i])
	}
}

// Matrix moves some points, however many.
func (c *Codec) Matrix(m *kernel.Matrix, dim int) {
	n := c.Count(m.Len(), dim)
	if c.Reading() {
		*m = kernel.NewMatrix(n, dim)
	}
	c.Floats(m.Data())
}
