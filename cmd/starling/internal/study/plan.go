// Package study runs algorithms on test functions or a source for many seeds, stores the
// runs in a folder, and compares the algorithms.
package study

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

// A Plan is everything that decides a study's results. It is stored as JSON.
type Plan struct {
	Functions []string `json:"functions"`
	// Source is the identity of the only function, if that is the user's own.
	Source string `json:"source,omitempty"`
	// An algorithm may carry settings of its own, as in "gidn/choose=nearest/b=2".
	Algorithms []string          `json:"algorithms"`
	Settings   map[string]string `json:"settings,omitempty"` // for all of them
	Dim        int               `json:"dim"`
	Runs       int               `json:"runs"`
	Seed       uint64            `json:"seed"` // of the first run; the others count up from it

	Bounds *Interval `json:"bounds,omitempty"` // nil for each function's own
	Init   *Interval `json:"init,omitempty"`

	Shift    bool   `json:"shift,omitempty"`
	Rotate   bool   `json:"rotate,omitempty"`
	Instance uint64 `json:"instance,omitempty"`
	NoNoise  bool   `json:"no_noise,omitempty"`
	Official bool   `json:"official_cec_data,omitempty"`

	Particles   int           `json:"particles,omitempty"`
	Iterations  int           `json:"iterations,omitempty"`
	Evaluations int64         `json:"evaluations,omitempty"`
	Time        time.Duration `json:"nanoseconds,omitempty"`
	Target      *float64      `json:"target,omitempty"`
	Stall       int           `json:"stall,omitempty"`
}

// An Interval is a lower and an upper end.
type Interval [2]float64

// A Machine says how a study runs here. It has no effect on the results.
type Machine struct {
	CECData string
	Backend string
	Threads int // zero for all cores
	GPUs    int // to spread the runs over, if they use one

	// WarnOfFallback, if it is not nil, is told of the first run that could not have its GPU.
	WarnOfFallback func(warning string)
}

const maxRuns = 1_000_000

// Size returns the number of runs in all.
func (p *Plan) Size() int { return len(p.Functions) * len(p.Algorithms) * p.Runs }

// locate returns the function, algorithm and repeat of run number index.
func (p *Plan) locate(index int) (function, algorithm, repeat int) {
	return index / p.Runs / len(p.Algorithms), index / p.Runs % len(p.Algorithms), index % p.Runs
}

// Identify returns run number index, with only what the plan says about it.
func (p *Plan) Identify(index int) Identity {
	function, algorithm, repeat := p.locate(index)
	return Identity{index, p.Functions[function], p.Algorithms[algorithm], p.Seed + uint64(repeat)}
}

func (p *Plan) checkShape() error {
	for _, names := range [][]string{p.Functions, p.Algorithms} {
		for i, name := range names {
			if slices.Index(names, name) != i {
				return fmt.Errorf("%s is listed twice", name)
			}
		}
	}
	switch {
	case len(p.Functions) == 0 || len(p.Algorithms) == 0:
		return errors.New("a study needs at least one function and one algorithm")
	case p.Runs < 1 || p.Runs > maxRuns/len(p.Functions)/len(p.Algorithms):
		return fmt.Errorf("a study has at least one run of each pair, and at most %d runs in all", maxRuns)
	}
	return nil
}

// A Study is a plan that has been checked and is ready to run.
type Study struct {
	Plan
	machine  Machine
	problems []swarm.Problem // by function
	names    []string        // of the functions' instances
	minima   []float64
	options  []swarm.Options // by algorithm
	warned   sync.Once
}

// New checks a plan of test functions, so that no mistake waits for its run to come up.
func New(plan Plan, machine Machine) (*Study, error) {
	plan.Official = machine.CECData != ""
	if err := plan.checkShape(); err != nil {
		return nil, err
	}
	s := &Study{Plan: plan, machine: machine}
	for _, name := range plan.Functions {
		if err := s.addFunction(name); err != nil {
			return nil, err
		}
	}
	return s, s.addAlgorithms()
}

// Of is [New] for a plan that has a Source and Bounds.
func Of(objective fitness.Objective, plan Plan, machine Machine) (*Study, error) {
	const maxDim = 1 << 20
	if err := plan.checkShape(); err != nil {
		return nil, err
	}
	if plan.Dim < 1 || plan.Dim > maxDim {
		return nil, fmt.Errorf("the dimension must be from 1 to %d, not %d", maxDim, plan.Dim)
	}
	s := &Study{Plan: plan, machine: machine}
	s.addProblem(objective, plan.Functions[0], math.NaN(), plan.Bounds, cmp.Or(plan.Init, plan.Bounds))
	return s, s.addAlgorithms()
}

func (s *Study) addFunction(name string) error {
	variant := fitness.Variant{Shift: s.Shift, Rotate: s.Rotate, Seed: s.Instance, NoNoise: s.NoNoise, CECData: s.machine.CECData}
	if s.Bounds != nil {
		variant.Lower, variant.Upper = s.Bounds[0], s.Bounds[1]
	}
	f, err := fitness.Builtin(name, s.Dim, &variant)
	if err != nil {
		return err
	}
	bounds := cmp.Or(s.Bounds, &Interval{f.Lower, f.Upper})
	init := cmp.Or(s.Init, s.Bounds, &Interval{f.InitLower, f.InitUpper})
	s.addProblem(f, f.Name, f.Minimum, bounds, init)
	return nil
}

func (s *Study) addProblem(objective fitness.Objective, name string, minimum float64, bounds, init *Interval) {
	s.problems = append(s.problems, swarm.Problem{
		Objective: objective, Bounds: swarm.Box(s.Dim, bounds[0], bounds[1]), Init: swarm.Box(s.Dim, init[0], init[1]),
	})
	s.names, s.minima = append(s.names, name), append(s.minima, minimum)
}

func (s *Study) addAlgorithms() error {
	for _, algorithm := range s.Algorithms {
		if err := s.addAlgorithm(algorithm); err != nil {
			return err
		}
	}
	return nil
}

func (s *Study) addAlgorithm(text string) error {
	parts := strings.Split(text, "/")
	options := swarm.Options{
		Algorithm: parts[0], Settings: map[string]string{}, Particles: s.Particles,
		Iterations: s.Iterations, Evaluations: s.Evaluations, Time: s.Time, Target: s.Target, Stall: s.Stall,
		Backend: s.machine.Backend, Threads: s.machine.Threads,
	}
	maps.Copy(options.Settings, s.Settings)
	for _, setting := range parts[1:] {
		key, value, ok := strings.Cut(setting, "=")
		if !ok {
			return fmt.Errorf("write the algorithm %q as NAME/KEY=VALUE/KEY=VALUE", text)
		}
		options.Settings[key] = value
	}
	for _, problem := range s.problems {
		if _, err := swarm.New(problem, &options); err != nil {
			return err
		}
	}
	s.options = append(s.options, options)
	return nil
}
