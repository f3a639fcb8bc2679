package main

import (
	"strings"

	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// variantFlags pick an instance of a built-in function.
type variantFlags struct {
	variant fitness.Variant
}

const variantFlagNames = "shift rotate instance cec-data no-noise"

func (v *variantFlags) register(flags *pflag.FlagSet) {
	flags.BoolVar(&v.variant.Shift, "shift", false, "move the function's minimum to a random place")
	flags.BoolVar(&v.variant.Rotate, "rotate", false, "turn the function about its minimum")
	flags.Uint64Var(&v.variant.Seed, "instance", 0, "the seed of the function's shift, rotation and noise")
	registerCECData(flags, &v.variant.CECData)
	flags.BoolVar(&v.variant.NoNoise, "no-noise", false, "turn off the noise of the CEC 2005 functions")
}

func registerCECData(flags *pflag.FlagSet, folder *string) {
	flags.StringVar(folder, "cec-data", "", "the `folder` of the official CEC 2005 or lsgo2013 data (default: instances made from a seed)")
}

// function takes the text of --bounds, so that a shift lands inside them.
func (v *variantFlags) function(name string, dim int, bounds string) (*fitness.Function, error) {
	if bounds != "" {
		r, err := parseRange("--bounds", bounds)
		if err != nil {
			return nil, err
		}
		v.variant.Lower, v.variant.Upper = r.Lower, r.Upper
	}
	return fitness.Builtin(name, dim, &v.variant)
}

func usualBox(f *fitness.Function) *box {
	return &box{swarm.Range{Lower: f.Lower, Upper: f.Upper}, swarm.Range{Lower: f.InitLower, Upper: f.InitUpper}}
}

// validDim returns a dimension that a function has, with the official data or without.
func validDim(name string) int {
	switch {
	case name == "lsgo2013-f13" || name == "lsgo2013-f14":
		return 905
	case strings.HasPrefix(name, "lsgo2013-"):
		return 1000
	}
	return 2
}
