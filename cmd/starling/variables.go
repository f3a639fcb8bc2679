package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

// variableFlags are the flags that say what may vary, and how far.
type variableFlags struct {
	named        []string
	dim          int
	bounds, init string
	starts       []string
	terms        []string

	data map[string][][]float64 // the tables that formulas may use
}

// vectorName is what --dim's variables are called, with indices from 1.
const vectorName = "x"

const maxDim = 1 << 20

func (v *variableFlags) register(flags *pflag.FlagSet) {
	flags.StringArrayVar(&v.named, "var", nil, "a variable, as `NAME=LO:HI`, with :int or :log after it if need be; an end may be inf, and NAME alone has no bounds; repeatable")
	flags.IntVar(&v.dim, "dim", 0, "the length of the vector of variables x[1]..x[n]")
	flags.StringVar(&v.bounds, "bounds", "", "the box of x, as `LO:HI` (default: a built-in function's own)")
	flags.StringVar(&v.init, "init", "", "where x starts, as `LO:HI` (default: the whole box)")
	flags.StringArrayVar(&v.starts, "start", nil, "a known good point, as `NAME=VALUE` for each variable; repeatable")
	flags.StringArrayVar(&v.terms, "let", nil, "a term for later terms, formulas, models and constraints, as `NAME=FORMULA`; repeatable")
}

// names returns the variables as a formula knows them.
func (v *variableFlags) names() (formula.Variables, error) {
	variables := formula.Variables{Vector: v.dim, Terms: v.terms, Data: v.data}
	switch {
	case v.dim < 0 || v.dim > maxDim:
		return variables, fmt.Errorf("--dim must be from 1 to %d, not %d", maxDim, v.dim)
	case v.dim == 0 && len(v.named) == 0:
		return variables, errors.New("there are no variables: give --var NAME=LO:HI, or --dim N")
	case v.dim == 0 && v.bounds+v.init != "":
		return variables, errors.New("--bounds and --init describe the vector x: give its length with --dim")
	}
	for _, text := range v.named {
		name, _, err := splitVariable(text)
		if err != nil {
			return variables, err
		}
		if slices.Contains(variables.Names, name) || v.dim > 0 && name == vectorName {
			return variables, fmt.Errorf("--var %q: there already is a variable called %s", text, name)
		}
		variables.Names = append(variables.Names, name)
	}
	return variables, nil
}

// splitVariable gives a name that stands alone the whole line of numbers.
func splitVariable(text string) (name, limits string, err error) {
	if name = strings.TrimSpace(text); name != "" && !strings.ContainsAny(name, "=:, ") {
		return name, "-inf:inf", nil
	}
	return splitAssignment("--var", text, "NAME=LO:HI")
}

// A box is the range of every element of the vector, and where it starts.
type box struct {
	bounds, init swarm.Range
}

// describe fills in a problem's variables: the named ones, then the vector.
// The objective may have a box of its own for the vector.
func (v *variableFlags) describe(p *swarm.Problem, usual *box) error {
	variables, err := v.names()
	if err != nil {
		return err
	}
	for i, name := range variables.Names {
		_, limits, _ := splitVariable(v.named[i]) // names has checked it
		bounds, err := parseRange("--var "+name, limits)
		if err != nil {
			return err
		}
		p.Names, p.Bounds, p.Init = append(p.Names, name), append(p.Bounds, bounds), append(p.Init, bounds)
	}
	if v.dim > 0 {
		vector, err := v.vectorBox(usual)
		if err != nil {
			return err
		}
		for i := range v.dim {
			p.Names = append(p.Names, fmt.Sprintf("%s[%d]", vectorName, i+1))
			p.Bounds, p.Init = append(p.Bounds, vector.bounds), append(p.Init, vector.init)
		}
	}
	return v.describeStart(p)
}

func (v *variableFlags) vectorBox(usual *box) (b box, err error) {
	switch {
	case v.bounds != "":
		b.bounds, err = parseRange("--bounds", v.bounds)
		b.init = b.bounds
	case usual != nil:
		b = *usual
	case v.init != "":
		b.bounds = swarm.Range{Lower: math.Inf(-1), Upper: math.Inf(1)}
	default:
		err = errors.New("the vector x has no box: give --bounds=LO:HI")
	}
	if v.init != "" && err == nil {
		b.init, err = parseRange("--init", v.init)
		b.bounds.Kind = max(b.bounds.Kind, b.init.Kind)
		b.init.Kind = b.bounds.Kind
	}
	return b, err
}

// describeStart puts a variable that has no --start in the middle of its range.
// The vector's name stands for all its elements.
func (v *variableFlags) describeStart(p *swarm.Problem) error {
	if len(v.starts) == 0 {
		return nil
	}
	start := make([]float64, len(p.Init))
	for d, r := range p.Init {
		start[d] = middle(r)
	}
	given := map[string]bool{}
	for _, text := range v.starts {
		name, number, err := splitAssignment("--start", text, "NAME=VALUE")
		if err != nil {
			return err
		}
		if given[name] {
			return fmt.Errorf("--start gives %s twice: it describes one point", name)
		}
		given[name] = true
		value, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return fmt.Errorf("--start %s: %q is not a number", name, number)
		}
		found := false
		for d, candidate := range p.Names {
			if candidate == name || name == vectorName && d >= len(v.named) {
				start[d], found = value, true
			}
		}
		if !found {
			return fmt.Errorf("--start %q: there is no variable called %s", text, name)
		}
	}
	p.Start = [][]float64{start}
	return nil
}

// middle returns a finite value that stands for a range.
func middle(r swarm.Range) float64 {
	if math.IsInf(r.Lower, 0) || math.IsInf(r.Upper, 0) {
		return nearOrigin(r)
	}
	if r.Kind == swarm.Log {
		return min(max(math.Sqrt(r.Lower)*math.Sqrt(r.Upper), r.Lower), r.Upper)
	}
	centre := r.Lower + float64((r.Upper-r.Lower)/2)
	if r.Kind == swarm.Integer {
		return math.Round(centre)
	}
	return centre
}

// nearOrigin stands in for the middle of an open range: 0, or 1 on a log scale,
// or else a step inside the finite end, where a model is often singular.
func nearOrigin(r swarm.Range) float64 {
	const farthest = 1e300 // that a swarm goes
	value := 0.0
	if r.Kind == swarm.Log {
		value = 1
	}
	switch {
	case value <= r.Lower:
		value = min(r.Lower+max(r.Lower, 1), farthest)
	case value >= r.Upper:
		value = max(r.Upper+min(r.Upper, -1), -farthest)
	}
	if r.Kind == swarm.Integer {
		return math.Round(value)
	}
	return value
}

var kinds = map[string]swarm.Kind{"int": swarm.Integer, "log": swarm.Log}

func parseRange(flag, text string) (r swarm.Range, err error) {
	parts, ok := strings.Split(text, ":"), true
	if len(parts) == 3 {
		r.Kind, ok = kinds[strings.TrimSpace(parts[2])]
	}
	if len(parts) < 2 || len(parts) > 3 || !ok {
		return r, fmt.Errorf("%s: write the range %q as LO:HI, LO:HI:int or LO:HI:log", flag, text)
	}
	for i, end := range []*float64{&r.Lower, &r.Upper} {
		if *end, err = strconv.ParseFloat(strings.TrimSpace(parts[i]), 64); err != nil {
			return r, fmt.Errorf("%s: %q is not a number", flag, parts[i])
		}
	}
	return r, nil
}
