package main

import (
	"math"
	"testing"
)

func TestFindsTheKnownMinimum(t *testing.T) {
	result, err := search(t.Context())
	if err != nil || math.Abs(result.F+16.505384) > 1e-4 {
		t.Errorf("energy %v, error %v", result.F, err)
	}
}
