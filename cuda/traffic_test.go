//go:build cuda

package cuda_test

import (
	"testing"

	"github.com/starling-pso/starling/cuda/internal/standin"
	"github.com/starling-pso/starling/swarm"
)

const trafficParticles, trafficDim = 1001, 64

// busiestIteration returns the most bytes that cross the bus in one iteration. It leaves
// out neighbourhood-operator's first tenth, and the end, when the swarm is fetched for
// auto's polish and for the digest.
func busiestIteration(t *testing.T, problem swarm.Problem, o swarm.Options) (most int64) {
	t.Helper()
	driver := standin.Control(t)
	const first, last = 4, 19 // of 25
	var before, held int64
	o.Progress = func(p swarm.Progress) bool {
		if p.Iterations >= first && p.Iterations <= last {
			most = max(most, driver.Transferred-before)
			if driver.Held != held {
				t.Errorf("iteration %d allocated or freed device memory", p.Iterations)
			}
		}
		before, held = driver.Transferred, driver.Held
		return true
	}
	minimize(t, problem, o, "cuda")
	return most
}

// wantTraffic allows some bytes for each particle, and three points in all.
func wantTraffic(t *testing.T, problem swarm.Problem, o swarm.Options, perParticle int64) {
	t.Helper()
	least, most := int64(8*trafficParticles), perParticle*trafficParticles+3*8*trafficDim
	if got := busiestIteration(t, problem, o); got < least || got > most {
		t.Errorf("%s %v: an iteration transfers %d bytes, want from %d to %d", o.Algorithm, o.Settings, got, least, most)
	}
}

func TestTrafficGrowsWithParticlesAndNotWithCoordinates(t *testing.T) {
	special := map[string]struct {
		settings    string
		perParticle int64
	}{
		"gbest":                {"", 8},
		"best-rotation":        {"period=3", 9},
		"parallel-swarms":      {"period=3", 9},
		"multi-ring-dispersed": {"", 20},
		"mcpso-k":              {"knowledge=false epochs=1", 18},
	}
	problem := rastrigin(t, trafficDim)
	for _, algorithm := range swarm.Algorithms() {
		c, ok := special[algorithm]
		if !ok {
			c.perParticle = 12 // a value and a leader
		}
		wantTraffic(t, problem, options(algorithm, c.settings, trafficParticles), c.perParticle)
	}
}

func TestTrafficOfConstraintsAndFlying(t *testing.T) {
	problem := swarm.Problem{Objective: compile(t, "sum(i, 1, n, x[i]^2)", trafficDim), Bounds: swarm.Box(trafficDim, -5, 5)}
	problem.Bounds[0].Kind = swarm.Integer
	wantTraffic(t, problem, options("ring", "", trafficParticles), 12)
	wantTraffic(t, problem, options("ring", "boundary=fly", trafficParticles), 28)
	problem.Constraints = constraints(t, "x[1] + x[2] >= 1", trafficDim)
	wantTraffic(t, problem, options("ring", "", trafficParticles), 28)
}
