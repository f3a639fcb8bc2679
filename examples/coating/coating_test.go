package main

import (
	"math"
	"testing"
)

// The objective is ordinary Go, and is tested as such.
func TestReflectanceAgreesWithTheTextbook(t *testing.T) {
	const wavelength = 550
	fresnel := func(n float64) float64 { return (n - 1) * (n - 1) / ((n + 1) * (n + 1)) }
	n := materials[0]
	for name, c := range map[string]struct{ thickness, want float64 }{
		"bare glass":     {0, fresnel(glass)},
		"a quarter wave": {wavelength / n / 4, fresnel(n * n / glass)},
		"a half wave":    {wavelength / n / 2, fresnel(glass)},
	} {
		if got := reflectance([]float64{c.thickness}, wavelength); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%s reflects %v, want %v", name, got, c.want)
		}
	}
}

func TestTheDesignIsAsGoodInGoAsStarlingSays(t *testing.T) {
	result, err := design(t.Context(), 4)
	if err != nil {
		t.Fatal(err)
	}
	if inGo := Objective(result.X); math.Abs(inGo-result.F) > 1e-12 || inGo > Objective(nil)/10 {
		t.Errorf("%v reflects %v%%, and Starling says %v%%", result.X, inGo, result.F)
	}
}
