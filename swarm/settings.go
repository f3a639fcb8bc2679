package swarm

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// settings reads [Options.Settings]. A getter that meets a bad value returns
// the default and leaves the error for check, so that recipes read straight.
type settings struct {
	given map[string]string
	known []string // the keys that a getter has asked for
	err   error
}

func (s *settings) lookup(key string) (value string, ok bool) {
	s.known = append(s.known, key)
	value, ok = s.given[key]
	return strings.TrimSpace(value), ok
}

func (s *settings) reject(key, want string) {
	s.fail(fmt.Errorf("the setting %s=%s must be %s", key, s.given[key], want))
}

func (s *settings) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func parseBetween(text string, lo, hi float64) (value float64, ok bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && value >= lo && value <= hi
}

func (s *settings) number(key string, fallback, lo, hi float64) float64 {
	text, given := s.lookup(key)
	if value, ok := parseBetween(text, lo, hi); ok {
		return value
	}
	if given {
		s.reject(key, fmt.Sprintf("a number from %v to %v", lo, hi))
	}
	return fallback
}

func (s *settings) count(key string, fallback, least int) int {
	text, given := s.lookup(key)
	if value, ok := parseBetween(text, float64(least), math.MaxInt32); ok && value == math.Floor(value) {
		return int(value)
	}
	if given {
		s.reject(key, fmt.Sprintf("a whole number from %d to %d", least, math.MaxInt32))
	}
	return fallback
}

// choice returns one of the choices. The first is the default.
func (s *settings) choice(key string, choices ...string) string {
	text, given := s.lookup(key)
	if slices.Contains(choices, text) {
		return text
	}
	if given {
		s.reject(key, "one of "+strings.Join(choices, ", "))
	}
	return choices[0]
}

// check reports the first bad value, or else a key that nothing asked for.
func (s *settings) check(algorithm string) error {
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
