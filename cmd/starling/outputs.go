package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/fitness"
)

// outputFlags count the numbers that a source or a program gives after its value.
type outputFlags struct {
	inequalities, equalities int
}

func (o *outputFlags) register(flags *pflag.FlagSet) {
	flags.IntVar(&o.inequalities, "inequalities", 0, "the source or program follows its value with `N` numbers that must be at most 0")
	flags.IntVar(&o.equalities, "equalities", 0, "and then with `N` that must be 0")
}

func (o *outputFlags) count() int { return o.inequalities + o.equalities }

func (o *outputFlags) check() error {
	const most = 4096
	if o.inequalities < 0 || o.equalities < 0 || o.inequalities > most || o.equalities > most-o.inequalities {
		return fmt.Errorf("--inequalities and --equalities must be from 0 up, and at most %d together", most)
	}
	return nil
}

// constraints returns one for each output.
func (o *outputFlags) constraints(tolerance float64) (constraints []fitness.Constraint) {
	for k := range o.count() {
		constraints = append(constraints, fitness.Constraint{Function: fitness.Output(k), Equality: k >= o.inequalities, Tolerance: tolerance})
	}
	return constraints
}
