package swarm

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/starling-pso/starling/kernel"
)

// An algorithm is a configuration of the one loop.
type algorithm struct {
	name         string
	size         int      // particles
	topology     topology // nil if everyone follows the run's best
	coefficients coefficients
	horizon      int // the iterations that schedules span

	speedShare float64 // the speed limit, as a share of the box's width
	boundary   kernel.Boundary
}

// A recipe completes an algorithm from the user's settings.
type recipe struct {
	name  string
	build func(a *algorithm, set *settings)
}

var recipes = []recipe{
	{"auto", buildVonNeumann},
	{"gbest", func(*algorithm, *settings) {}},
	{"ring", buildRing},
	{"von-neumann", buildVonNeumann},
}

const (
	defaultParticles  = 40
	defaultIterations = 1000
	maxParticles      = 1 << 30
)

// Algorithms returns the names that [Options.Algorithm] takes.
func Algorithms() []string {
	names := make([]string, len(recipes))
	for i, r := range recipes {
		names[i] = r.name
	}
	return names
}

func newAlgorithm(o *Options) (*algorithm, error) {
	name := cmp.Or(o.Algorithm, "auto")
	i := slices.Index(Algorithms(), name)
	if i < 0 {
		return nil, fmt.Errorf("unknown algorithm %q: choose from %s", name, strings.Join(Algorithms(), ", "))
	}
	if o.Particles < 0 || o.Particles > maxParticles {
		return nil, fmt.Errorf("the number of particles must be from 1 to %d, not %d", maxParticles, o.Particles)
	}

	set := &settings{given: o.Settings}
	a := &algorithm{name: name, size: cmp.Or(o.Particles, defaultParticles)}
	a.horizon = set.count("horizon", plannedIterations(o, a.size), 1)
	a.speedShare = set.number("vmax", 0.5, 1e-100, 100)
	a.coefficients = readCoefficients(set, "constriction")
	a.boundary = boundaries[set.choice("boundary", "reflect", "clamp", "wrap", "random", "fly")]
	recipes[i].build(a, set)
	return a, set.check(name)
}

var boundaries = map[string]kernel.Boundary{
	"reflect": kernel.Reflect, "clamp": kernel.Clamp, "wrap": kernel.Wrap, "random": kernel.Redraw, "fly": kernel.Fly,
}

// plannedIterations is how long the run will be, as far as its limits tell.
// The time limit has no say, or else the path would depend on the machine.
func plannedIterations(o *Options, particles int) int {
	affordable := int(min(max(o.Evaluations/int64(particles)-1, 1), maxParticles))
	switch {
	case o.Evaluations <= 0:
		return cmp.Or(o.Iterations, defaultIterations)
	case o.Iterations <= 0:
		return affordable
	}
	return min(o.Iterations, affordable)
}
