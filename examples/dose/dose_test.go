package dose

import (
	"math"
	"testing"
)

// Far below saturation the ODE is linear, and Bateman's function solves it.
func TestTheModelAgreesWithBatemansFunction(t *testing.T) {
	const absorption, volume, removal, half = 1.2, 40.0, 0.2, 1e9
	hours, level = []float64{0.5, 1, 2, 3}, nil
	for _, h := range hours {
		level = append(level, milligrams/volume*absorption/(absorption-removal)*(math.Exp(-removal*h)-math.Exp(-absorption*h)))
	}
	residuals := make([]float64, len(hours))
	Residuals([]float64{absorption, volume, removal * half, half}, residuals)
	for i, r := range residuals {
		if !(math.Abs(r) < 1e-4) {
			t.Errorf("after %v hours the model misses by %v", hours[i], r)
		}
	}
}
