package main

import (
	"math"
	"math/cmplx"
)

const glass = 1.52

// The refractive indices of the layers, which alternate: magnesium fluoride and titania.
var materials = [2]float64{1.38, 2.35}

// Objective is the mean percentage of visible light that a coated lens reflects.
// x has the thickness of each layer in nanometres, from the air inwards.
func Objective(x []float64) float64 {
	const colours = 31
	sum := 0.0
	for i := range colours {
		sum += reflectance(x, 400+10*float64(i))
	}
	return 100 * sum / colours
}

// reflectance carries the electric and magnetic fields from the glass out through each layer.
func reflectance(thicknesses []float64, wavelength float64) float64 {
	e, h := complex(1, 0), complex(glass, 0)
	for i := len(thicknesses) - 1; i >= 0; i-- {
		n := materials[i%2]
		sin, cos := math.Sincos(2 * math.Pi * n * thicknesses[i] / wavelength)
		e, h = complex(cos, 0)*e+complex(0, sin/n)*h, complex(0, sin*n)*e+complex(cos, 0)*h
	}
	amplitude := cmplx.Abs(e-h) / cmplx.Abs(e+h)
	return amplitude * amplitude
}
