// Package dose is a model for starling fit that integrates an ODE: a swallowed drug
// enters the blood, and an enzyme that can be saturated removes it.
package dose

// The columns of plasma.csv: the time since the dose, and the concentration in the blood.
var hours, level []float64

const milligrams = 500

type body struct{ absorption, volume, fastest, half float64 }

// A state is the milligrams in the gut and the concentration in the blood, or their rates.
type state struct{ gut, blood float64 }

// Residuals follows the dose from each sample to the next. x has the fields of a body.
func Residuals(x, residuals []float64) {
	const steps = 8
	b, s, now := body{x[0], x[1], x[2], x[3]}, state{gut: milligrams}, 0.0
	for i, then := range hours {
		for range steps {
			s = b.rungeKutta(s, (then-now)/steps)
		}
		residuals[i], now = level[i]-s.blood, then
	}
}

func (b body) rates(s state) state {
	absorbed := b.absorption * s.gut
	return state{-absorbed, absorbed/b.volume - b.fastest*s.blood/(b.half+s.blood)}
}

func (b body) rungeKutta(s state, h float64) state {
	k1 := b.rates(s)
	k2 := b.rates(s.plus(k1, h/2))
	k3 := b.rates(s.plus(k2, h/2))
	k4 := b.rates(s.plus(k3, h))
	return s.plus(k1, h/6).plus(k2, h/3).plus(k3, h/3).plus(k4, h/6)
}

func (s state) plus(rate state, h float64) state {
	return state{s.gut + h*rate.gut, s.blood + h*rate.blood}
}
