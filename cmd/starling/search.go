package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/swarm"
)

// searchFlags are the flags that become swarm.Options.
type searchFlags struct {
	flags    *pflag.FlagSet
	options  swarm.Options
	settings []string
	target   float64
	device   deviceFlag
}

// register adds the flags of a single run.
func (s *searchFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&s.options.Algorithm, "algorithm", "auto", "the algorithm's `name`; starling info lists them")
	flags.Uint64Var(&s.options.Seed, "seed", 0, "the random seed (default: drawn, and reported)")
	s.registerShared(flags)
	flags.BoolVar(&s.options.Converge, "converge", false, "the limits are caps: auto may stop by itself before it meets them")
	s.device.register(flags)
}

// backend returns the one that the flags ask for.
func (s *searchFlags) backend() string { return s.device.backend(s.options.Backend) }

// registerShared adds those that a study has too.
func (s *searchFlags) registerShared(flags *pflag.FlagSet) {
	o := &s.options
	s.flags = flags
	flags.StringArrayVar(&s.settings, "set", nil, "tune the algorithm with `KEY=VALUE`, such as inertia=linear; repeatable")
	flags.Var(count[int]{&o.Particles}, "particles", "the size of the swarm (default: the algorithm's choice)")
	flags.Var(count[int]{&o.Iterations}, "iterations", "stop after this many iterations")
	flags.Var(count[int64]{&o.Evaluations}, "evaluations", "stop after this many evaluations")
	flags.DurationVar(&o.Time, "time", 0, "stop after this long, such as 30s or 2h")
	flags.Float64Var(&s.target, "target", 0, "stop at a value this good")
	flags.Var(count[int]{&o.Stall}, "stall", "stop after this many iterations without a better point")
	registerMachine(flags, &o.Backend, &o.Threads)
}

func registerMachine(flags *pflag.FlagSet, backend *string, threads *int) {
	registerBackend(flags, backend)
	flags.IntVar(threads, "threads", 0, "the most threads to use (default: all cores)")
}

func registerBackend(flags *pflag.FlagSet, name *string) {
	flags.StringVar(name, "backend", "auto", "the back end's `name`: auto, portable, avx2, avx512 or cuda")
}

func (s *searchFlags) resolve() (o swarm.Options, err error) {
	o = s.options
	if o.Device, o.Devices, err = s.device.resolve(o.Backend); err != nil {
		return o, err
	}

	// To the library, zero means that an option is not set.
	for _, name := range []string{"particles", "iterations", "evaluations", "time", "stall", "checkpoint-every"} {
		if !s.flags.Changed(name) {
			continue
		}
		if value := s.flags.Lookup(name).Value.String(); value[0] == '-' || value == "0" || value == "0s" {
			return o, fmt.Errorf("--%s must be above zero, not %s", name, value)
		}
	}
	if s.flags.Changed("target") {
		o.Target = &s.target
	}
	if !s.flags.Changed("seed") && !resumes(&o) {
		o.Seed = uint64(rand.Uint32()) // short to type, and exact in any JSON reader
	}
	o.Settings = map[string]string{}
	for _, setting := range s.settings {
		key, value, err := splitAssignment("--set", setting, "KEY=VALUE")
		if err != nil {
			return o, err
		}
		if _, repeated := o.Settings[key]; repeated {
			return o, fmt.Errorf("--set gives %s twice", key)
		}
		o.Settings[key] = value
	}
	return o, nil
}

// resumes reports whether a run will take its seed from a checkpoint.
func resumes(o *swarm.Options) bool {
	_, err := os.Lstat(o.Checkpoint)
	return o.Resume && err == nil
}

func splitAssignment(flag, text, form string) (name, value string, err error) {
	name, value, ok := strings.Cut(text, "=")
	if name, value = strings.TrimSpace(name), strings.TrimSpace(value); !ok || name == "" {
		return "", "", fmt.Errorf("%s %q: write it as %s", flag, text, form)
	}
	return name, value, nil
}
