//go:build !unix

package testkit

import (
	"slices"
	"testing"
)

// Guarded returns a plain copy of values: this system gets no guard pages.
func Guarded[T any](_ testing.TB, values []T, _ bool) []T { return slices.Clone(values) }
