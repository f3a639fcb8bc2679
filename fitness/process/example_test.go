//go:build unix

package process_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/starling-pso/starling/fitness/process"
	"github.com/starling-pso/starling/swarm"
)

func Example() {
	// This simulator, in the shell's language, drops each number's sign.
	program := &process.Program{Command: `while read x; do echo "${x#-}"; done`, Timeout: time.Minute}
	problem := swarm.Problem{Objective: program, Bounds: swarm.Box(1, -5, 5)}

	result, err := swarm.Minimize(context.Background(), problem, &swarm.Options{Threads: 2, Target: new(1e-4)})
	if err != nil {
		log.Print(err)
	}
	if err := program.Close(); err != nil {
		log.Print(err)
	}
	fmt.Printf("%.3f\n", result.F)
	// Output: 0.000
}
