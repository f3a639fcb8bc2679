package swarm_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

func ExampleTopology() {
	// Everyone hears a hub, and the hub hears everyone.
	wheel := func(view swarm.View, particle int, informants []int) []int {
		if particle != 0 {
			return append(informants, 0)
		}
		for other := range view.Len() {
			informants = append(informants, other)
		}
		return informants
	}
	problem := swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(2, -5, 5)}
	result, err := swarm.Minimize(context.Background(), problem, &swarm.Options{Topology: wheel})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", result.X)
	// Output: [3.0000 -1.0000]
}

func TestAUsersRingIsTheBuiltInRing(t *testing.T) {
	ring := func(view swarm.View, i int, informants []int) []int {
		left, right := (i+view.Len()-1)%view.Len(), (i+1)%view.Len()
		if view.Better(right, left) {
			left = right
		}
		return append(informants, left)
	}
	problem := shifted(t, "rastrigin", 9)
	own := minimize(t, problem, swarm.Options{Topology: ring, Particles: 150, Iterations: 50})
	if builtin := minimize(t, problem, swarm.Options{Algorithm: "ring", Particles: 150, Iterations: 50}); own.Digest != builtin.Digest {
		t.Errorf("found %v, and the built-in ring %v", own.F, builtin.F)
	}
}

func TestAFaultyTopologyFailsTheRun(t *testing.T) {
	for want, topology := range map[string]swarm.Topology{
		"informant 40, in a swarm of 40": func(_ swarm.View, i int, informants []int) []int { return append(informants, i+1) },
		"the topology failed":            func(view swarm.View, i int, informants []int) []int { view.Better(i, -1); return informants },
	} {
		_, err := swarm.Minimize(t.Context(), bowlProblem(2), &swarm.Options{Topology: topology})
		wantError(t, err, want)
	}
}

// strangers has each particle hear two others, unless their bests are next to its own.
func strangers(view swarm.View, particle int, informants []int) []int {
	own := view.BestPosition(nil, particle)
	for range 2 {
		other := view.Rand().IntN(view.Len())
		if best := view.BestPosition(nil, other); math.Hypot(best[0]-own[0], best[1]-own[1]) > 1e-9 {
			informants = append(informants, other)
		}
	}
	return informants
}

func ExampleView_Rand() {
	// Each particle hears one other, drawn afresh for each iteration.
	gossip := func(view swarm.View, _ int, informants []int) []int {
		return append(informants, view.Rand().IntN(view.Len()))
	}
	problem := swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(2, -5, 5)}
	result, err := swarm.Minimize(context.Background(), problem, &swarm.Options{Topology: gossip})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", result.X)
	// Output: [3.0000 -1.0000]
}

func ExampleView_BestPosition() {
	s, err := swarm.New(swarm.Problem{Objective: fitness.Func(cost), Bounds: swarm.Box(2, -5, 5)}, &swarm.Options{Algorithm: "ring"})
	if err == nil {
		_, err = s.Run(context.Background())
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", s.View().BestPosition(nil, 7))
	// Output: [3.0000 -1.0000]
}

func TestARandomTopologyResumesToTheSameRun(t *testing.T) {
	options := swarm.Options{Topology: strangers, Iterations: 40}
	want := minimize(t, bowlProblem(2), options)
	options = withCheckpoint(t, options)
	options.Iterations = 17
	minimize(t, bowlProblem(2), options)
	if options.Iterations = 40; minimize(t, bowlProblem(2), options).Digest != want.Digest {
		t.Error("the digests differ")
	}
}
