// Package settings reads the keys and values with which a user tunes an algorithm.
package settings

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Reader hands out settings. A getter that meets a bad value returns the
// default and leaves the error for Check, so that its callers read straight.
type Reader struct {
	given map[string]string
	known []string // the keys that a getter has asked for
	err   error
}

// New returns a reader of the user's settings.
func New(given map[string]string) *Reader { return &Reader{given: given} }

// Has reports whether a key is given, without making it one that is allowed.
func (s *Reader) Has(key string) bool {
	_, given := s.given[key]
	return given
}

// Lookup returns a setting's text.
func (s *Reader) Lookup(key string) (value string, ok bool) {
	s.known = append(s.known, key)
	value, ok = s.given[key]
	return strings.TrimSpace(value), ok
}

// Reject refuses a setting, which must be as wanted.
func (s *Reader) Reject(key, want string) {
	s.Fail(fmt.Errorf("the setting %s=%s must be %s", key, s.given[key], want))
}

// Fail refuses the settings, unless that has been done.
func (s *Reader) Fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// ParseBetween reads a number from lo to hi.
func ParseBetween(text string, lo, hi float64) (value float64, ok bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && value >= lo && value <= hi
}

// Number returns a number from lo to hi.
func (s *Reader) Number(key string, fallback, lo, hi float64) float64 {
	text, given := s.Lookup(key)
	if value, ok := ParseBetween(text, lo, hi); ok {
		return value
	}
	if given {
		s.Reject(key, fmt.Sprintf("a number from %v to %v", lo, hi))
	}
	return fallback
}

// Count returns a whole number.
func (s *Reader) Count(key string, fallback, least int) int {
	text, given := s.Lookup(key)
	if value, ok := ParseBetween(text, float64(least), math.MaxInt32); ok && value == math.Floor(value) {
		return int(value)
	}
	if given {
		s.Reject(key, fmt.Sprintf("a whole number from %d to %d", least, math.MaxInt32))
	}
	return fallback
}

// Choice returns one of the choices. The first is the default.
func (s *Reader) Choice(key string, choices ...string) string {
	text, given := s.Lookup(key)
	if slices.Contains(choices, text) {
		return text
	}
	if given {
		s.Reject(key, "one of "+strings.Join(choices, ", "))
	}
	return choices[0]
}

// Flag returns a setting that is true or false.
func (s *Reader) Flag(key string, fallback bool) bool {
	return s.Choice(key, strconv.FormatBool(fallback), strconv.FormatBool(!fallback)) == "true"
}

// Check reports the first bad value, or else a key that nothing asked for.
func (s *Reader) Check(algorithm string) error {
	if s.err != nil {
		return s.err
	}
	slices.Sort(s.known)
	for _, key := range slices.Sorted(maps.Keys(s.given)) {
		if !slices.Contains(s.known, key) {
			return fmt.Errorf("%s has no setting %q: it takes %s, and those that they turn on", algorithm, key, strings.Join(slices.Compact(s.known), ", "))
		}
	}
	return nil
}
