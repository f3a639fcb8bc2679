// Package slice has the few helpers for slices and indices that the standard
// library lacks.
package slice

import "slices"

// Resize returns a slice of length n, in the old storage if that is enough.
func Resize[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

// Fill sets every element.
func Fill[T any](values []T, value T) {
	const seed = 16 // beyond which copying is the faster
	for i := range min(len(values), seed) {
		values[i] = value
	}
	for done := seed; done < len(values); done *= 2 {
		copy(values[done:], values[:done])
	}
}

// Identity returns the numbers from 0 to n-1.
func Identity(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

// Parts returns how many parts of a size n items fill. The last may be short.
func Parts(n, size int) int { return (n + size - 1) / size }

// Wrap returns i modulo n, from 0 up.
func Wrap(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	return (i%n + n) % n
}

// Pick returns the items at some indices.
func Pick[T any](items []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = items[index]
	}
	return picked
}
