package main

import (
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// variantFlags pick an instance of a built-in function.
type variantFlags struct {
	variant fitness.Variant
}

func (v *variantFlags) register(flags *pflag.FlagSet) {
	flags.BoolVar(&v.variant.Shift, "shift", false, "move the function's minimum to a random place")
	flags.BoolVar(&v.variant.Rotate, "rotate", false, "turn the function about its minimum")
	flags.Uint64Var(&v.variant.Seed, "instance", 0, "the seed of the function's shift, rotation and noise")
	flags.StringVar(&v.variant.CECData, "cec-data", "", "the `folder` of the official CEC 2005 data (default: instances made from --instance)")
	flags.BoolVar(&v.variant.NoNoise, "no-noise", false, "turn off the noise of the CEC 2005 functions")
}

func (v *variantFlags) function(name string, dim int) (*fitness.Function, error) {
	return fitness.Builtin(name, dim, &v.variant)
}

func usualBox(f *fitness.Function) *box {
	return &box{swarm.Range{Lower: f.Lower, Upper: f.Upper}, swarm.Range{Lower: f.InitLower, Upper: f.InitUpper}}
}
