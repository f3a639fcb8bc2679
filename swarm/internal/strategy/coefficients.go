package strategy

import (
	"math"
	"strings"

	"github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/settings"
)

const (
	// Clerc and Kennedy's constriction multiplies the whole update by chi.
	chi = 0.72984
	phi = 2.05

	maxCoefficient = move.MaxCoefficient
)

// coefficients is the schedule of the inertia, and the strength of the pulls.
type coefficients struct {
	first, last float64 // the inertia goes in a line from one to the other
	random      bool    // or is drawn from between them at each iteration
	c1, c2      float64
	scale       float64 // of every pull
}

// readCoefficients takes an algorithm's own default for the inertia setting. The pulls
// are those that suit the inertia.
func readCoefficients(set *settings.Reader, inertia string) coefficients {
	text, given := set.Lookup("inertia")
	if !given {
		text = inertia
	}
	c, pull := coefficients{scale: 1}, 2.0
	switch text {
	case "constriction":
		c.first, c.last, c.scale, pull = chi, chi, chi, phi
	case "linear":
		c.first, c.last = 0.9, 0.4
	case "random":
		c.first, c.last, c.random, pull = 0.5, 1, true, chi*phi
	default:
		var firstOK, lastOK bool
		first, last, isLine := strings.Cut(text, ":")
		if !isLine {
			last = first
		}
		c.first, firstOK = settings.ParseBetween(first, -maxCoefficient, maxCoefficient)
		c.last, lastOK = settings.ParseBetween(last, -maxCoefficient, maxCoefficient)
		if !firstOK || !lastOK {
			set.Reject("inertia", "constriction, linear, random, a number from -100 to 100, or FIRST:LAST")
		}
		if c.last > 0.5 { // pulls of 2 would never settle
			pull = chi * phi
		}
	}
	c.c1, c.c2 = pull, pull
	return c
}

// inertia returns its value when a share of the run has passed.
func (c *coefficients) inertia(passed float64, source *random.Source) float64 {
	if c.random {
		passed = source.Float64()
	}
	return math.FMA(c.last-c.first, passed, c.first)
}
