// Armloop solves the poses of examples/arm one by one, as a program would without package many:
// by Minimize, with a Go callback and a gbest of 32 that stops at the target. It reads seven
// numbers for each pose from standard input, and prints the seconds that it took, and then
// each pose's angles.
package main

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"github.com/starling-pso/starling/examples/arm"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

func main() {
	target := flag.Float64("target", 1e-12, "a value that is good enough")
	limit := flag.Float64("limit", 3.2, "how far a joint turns each way")
	iterations := flag.Int("iterations", 1000, "after which a pose is given up")
	flag.Parse()

	var poses []arm.Pose
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var n [7]float64
		if _, err := fmt.Sscan(lines.Text(), &n[0], &n[1], &n[2], &n[3], &n[4], &n[5], &n[6]); err != nil {
			log.Fatal(err)
		}
		poses = append(poses, arm.Target(n[0], n[1], n[2], n[3], n[4], n[5], n[6]))
	}

	var found [][]float64
	began := time.Now()
	for i, pose := range poses {
		miss := fitness.Func(func(angles []float64) float64 { return arm.Reach(angles).Miss(pose) })
		result, err := swarm.Minimize(context.Background(), swarm.Problem{Objective: miss, Bounds: swarm.Box(6, -*limit, *limit)},
			&swarm.Options{Algorithm: "gbest", Particles: 32, Iterations: *iterations, Target: target, Threads: 1, Seed: uint64(i)})
		if err != nil {
			log.Fatal(err)
		}
		found = append(found, result.X)
	}
	fmt.Println(time.Since(began).Seconds())
	for _, angles := range found {
		fmt.Println(strings.Trim(fmt.Sprint(angles), "[]"))
	}
}
