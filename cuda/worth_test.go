//go:build cuda

package cuda_test

import (
	"testing"
	"time"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm"
)

// setOpening says how long work stays on the CPU, for the rest of a test.
func setOpening(t *testing.T, opening time.Duration) {
	t.Helper()
	before := device.Opening
	t.Cleanup(func() { device.Opening = before })
	device.Opening = opening
}

func TestASlowRunMovesToTheDeviceAndKeepsItsDigest(t *testing.T) {
	for _, algorithm := range []string{"ring", "gbest", "von-neumann", "multi-ring", "clpso", "cso", "fips", "gidn"} {
		t.Run(algorithm, func(t *testing.T) {
			setOpening(t, time.Hour)
			o := options(algorithm, "", 1<<12)
			o.Iterations = 6
			want := minimize(t, rastrigin(t, 2), o, "portable")
			if short, err := swarm.Minimize(t.Context(), rastrigin(t, 2), &o); err != nil || short.Backend == "cuda" {
				t.Fatalf("a short run was on %s, with the error %v", short.Backend, err)
			}

			o.Progress = func(p swarm.Progress) bool {
				if time.Sleep(2 * device.SlowIteration); p.Iterations == 3 {
					device.Opening = 0
				}
				return true
			}
			got, err := swarm.Minimize(t.Context(), rastrigin(t, 2), &o)
			if err != nil || got.Backend != "cuda" {
				t.Fatalf("a slow run was on %s, with the error %v", got.Backend, err)
			}
			sameResult(t, got, want, o)
		})
	}
}
