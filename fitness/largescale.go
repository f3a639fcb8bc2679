package fitness

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/starling-pso/starling/internal/lsgo"
	"github.com/starling-pso/starling/kernel"
)

// A largeScale function is one of the 15 of the CEC 2013 large-scale suite, by Li, Tang,
// Omidvar, Yang and Qin: rotated and weighted groups of variables, and then the rest.
type largeScale struct {
	bound      float64
	form, rest lsgo.Form
	grouped    int  // variables in 1,000
	overlap    int  // variables that a group shares with the one before
	conflicts  bool // each group has a shift of its own
}

var largeScaleFunctions = [...]largeScale{
	{bound: 100, rest: lsgo.Elliptic},
	{bound: 5, rest: lsgo.Rastrigin},
	{bound: 32, rest: lsgo.Ackley},
	{bound: 100, grouped: 300, form: lsgo.Elliptic, rest: lsgo.Elliptic},
	{bound: 5, grouped: 300, form: lsgo.Rastrigin, rest: lsgo.Rastrigin},
	{bound: 32, grouped: 300, form: lsgo.Ackley, rest: lsgo.Ackley},
	{bound: 100, grouped: 300, form: lsgo.Quadric, rest: lsgo.Sphere},
	{bound: 100, grouped: 1000, form: lsgo.Elliptic},
	{bound: 5, grouped: 1000, form: lsgo.Rastrigin},
	{bound: 32, grouped: 1000, form: lsgo.Ackley},
	{bound: 100, grouped: 1000, form: lsgo.Quadric},
	{bound: 100, rest: lsgo.Rosenbrock},
	{bound: 100, grouped: 1000, form: lsgo.Quadric, overlap: 5},
	{bound: 100, grouped: 1000, form: lsgo.Quadric, overlap: 5, conflicts: true},
	{bound: 100, rest: lsgo.Quadric},
}

func (l largeScale) function(name string, dim int, variant Variant) (*Function, error) {
	data := largeScaleData{&cecData{Variant: variant, dim: dim, lower: -l.bound, upper: l.bound}, "F" + strings.TrimPrefix(name, "lsgo2013-f")}
	const officialGroups = 20
	switch official := 1000 - (officialGroups-1)*l.overlap; {
	case dim < 2:
		return nil, fmt.Errorf("%s needs a dimension of at least 2", name)
	case variant.CECData != "" && dim != official:
		return nil, fmt.Errorf("the official data of %s has %d dimensions, not %d", name, official, dim)
	}
	groups := l.groups(data)
	if data.err != nil {
		return nil, fmt.Errorf("%s: %w", name, data.err)
	}
	return &Function{
		Name: data.label(name), Lower: -l.bound, Upper: l.bound, InitLower: -l.bound, InitUpper: l.bound,
		Minimizer: minimizerOf(groups, dim), compiled: lsgo.New(dim, groups),
	}, nil
}

// sizes returns those of the groups. The suite's repeat, or are cut short, to suit any dimension.
func (l largeScale) sizes(dim int) (sizes []int) {
	usual := []int{50, 50, 25, 25, 100, 100, 25, 25, 50, 25, 100, 25, 100, 50, 25, 25, 25, 100, 50, 25}
	if l.grouped < 1000 {
		usual = []int{50, 25, 25, 100, 50, 25, 25}
	}
	for left := (dim*l.grouped + 999) / 1000; left > 0; left += l.overlap {
		size := min(usual[len(sizes)%len(usual)], left)
		if sizes, left = append(sizes, size), left-size; left == 0 {
			break
		}
	}
	return sizes
}

func (l largeScale) groups(data largeScaleData) (groups []lsgo.Group) {
	sizes, order, shifts := l.sizes(data.dim), make([]int, data.dim), data.dim
	for d := range order {
		order[d] = d
	}
	if l.conflicts {
		shifts += (len(sizes) - 1) * l.overlap
	}
	origin := data.origin(shifts)
	add := func(g lsgo.Group) {
		if l.conflicts {
			g.Shift, origin = origin[:len(g.Variables)], origin[len(g.Variables):]
		}
		for _, d := range g.Variables[len(g.Shift):] {
			g.Shift = append(g.Shift, origin[d])
		}
		groups = append(groups, g)
	}

	if len(sizes) > 0 {
		data.shuffle(order)
		matrices := map[int][][]float64{}
		for g, weight := range data.weights(len(sizes)) {
			n := sizes[g]
			if matrices[n] == nil {
				matrices[n] = data.matrix(n)
			}
			add(lsgo.Group{Form: l.form, Weight: weight, Variables: order[:n], Matrix: matrices[n]})
			if g < len(sizes)-1 {
				n -= l.overlap
			}
			order = order[n:]
		}
	}
	if len(order) > 0 {
		add(lsgo.Group{Form: l.rest, Weight: 1, Variables: order})
	}
	return groups
}

// minimizerOf gives a shared variable the value that its heavier group wants.
func minimizerOf(groups []lsgo.Group, dim int) []float64 {
	x := make([]float64, dim)
	for _, g := range slices.SortedStableFunc(slices.Values(groups), func(a, b lsgo.Group) int { return cmp.Compare(a.Weight, b.Weight) }) {
		for i, d := range g.Variables {
			if x[d] = g.Shift[i]; g.Form == lsgo.Rosenbrock {
				x[d]++
			}
		}
	}
	return x
}

// largeScaleData supplies the numbers of the function whose files have a prefix.
type largeScaleData struct {
	*cecData
	prefix string
}

func (l largeScaleData) table(name string, rows, columns int) []float64 {
	cells := make([]float64, rows*columns)
	l.fill(slices.Collect(slices.Chunk(cells, columns)), l.prefix+name+".txt", 0)
	return cells
}

func (l largeScaleData) origin(n int) []float64 {
	if l.CECData != "" {
		return l.table("-xopt", n, 1)
	}
	return randomPoint(n, l.lower, l.upper, l.stream(l.prefix+"-xopt", 0))
}

// weights from a seed are 10 to the power of three times a normal number, so a few groups dominate.
func (l largeScaleData) weights(n int) []float64 {
	if l.CECData != "" {
		return l.table("-w", n, 1)
	}
	weights, stream := make([]float64, n), l.stream(l.prefix+"-w", 0)
	for g := range weights {
		weights[g] = kernel.Pow(10, 3*stream.Normal())
	}
	return weights
}

func (l largeScaleData) matrix(n int) [][]float64 {
	if l.CECData != "" {
		return slices.Collect(slices.Chunk(l.table(fmt.Sprint("-R", n), n, n), n))
	}
	return randomMatrix(n, 1, l.stream(l.prefix+"-R", n))
}

// shuffle leaves the order as it is if the file has no permutation.
func (l largeScaleData) shuffle(order []int) {
	if l.CECData == "" {
		rand.New(l.stream(l.prefix+"-p", 0)).Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		return
	}
	numbers := l.table("-p", 1, len(order))
	if !slices.EqualFunc(slices.Sorted(slices.Values(numbers)), order, func(number float64, d int) bool { return number == float64(d+1) }) {
		l.err = cmp.Or(l.err, fmt.Errorf("%s-p.txt is not the official file: it does not have each number from 1 to %d once", l.prefix, len(order)))
		return
	}
	for i, number := range numbers {
		order[i] = int(number) - 1
	}
}
