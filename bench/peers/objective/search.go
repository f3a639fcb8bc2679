//go:build peers

package main

import "C"

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

// A request describes a search. Its formulas call the variables x1, x2 and so on.
type request struct {
	Objective   string // empty for a search that asks and is told
	Constraints []string
	Tolerance   float64 // of the equalities alone
	Bounds      []swarm.Range
	Options     swarm.Options
}

var (
	search *swarm.Swarm
	asked  []float64 // the rows that Ask last returned
)

func numbered(dim int) (variables formula.Variables) {
	for i := range dim {
		variables.Names = append(variables.Names, fmt.Sprint("x", i+1))
	}
	return variables
}

// begin makes the search that a JSON request describes the current one.
//
//export begin
func begin(text *C.char) {
	var r request
	check(json.Unmarshal([]byte(C.GoString(text)), &r))
	problem, variables := swarm.Problem{Bounds: r.Bounds}, numbered(len(r.Bounds))
	if r.Objective != "" {
		problem.Objective = must(formula.Compile(r.Objective, variables))
	}
	for _, comparison := range r.Constraints {
		for _, constraint := range must(formula.Constraints(comparison, variables)) {
			if constraint.Equality {
				constraint.Tolerance = r.Tolerance
			}
			problem.Constraints = append(problem.Constraints, constraint)
		}
	}
	search = must(swarm.New(problem, &r.Options))
}

// ask returns how many coordinates the points have that await values, which is
// zero once the search has stopped. fetch copies them.
//
//export ask
func ask() C.int {
	asked = asked[:0]
	for _, point := range search.Ask() {
		asked = append(asked, point...)
	}
	return C.int(len(asked))
}

//export fetch
func fetch(x *C.double) { copy(doubles(x, len(asked)), asked) }

//export tell
func tell(values *C.double, n C.int) { check(search.Tell(doubles(values, int(n)))) }

// finish runs the search, stores its best point in x, and returns its evaluations.
//
//export finish
func finish(x *C.double) C.longlong {
	result, err := search.Run(context.Background())
	if err != nil && !errors.Is(err, swarm.ErrInfeasible) {
		log.Fatal(err)
	}
	copy(doubles(x, len(result.X)), result.X)
	return C.longlong(result.Evaluations)
}
