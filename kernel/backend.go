package kernel

import (
	"fmt"
	"strings"

	"github.com/starling-pso/starling/internal/isa"
)

// A Backend is one implementation of the kernels that this machine can run.
// The zero value is portable Go.
type Backend struct {
	instructionSet
}

// instructionSet is embedded under an unexported name, which only isa.Of can see through.
type instructionSet = isa.Set

// kernels lists what a back end implements. Arguments have been checked.
type kernels struct {
	uniform   func(dst Matrix, streams []uint64, limits []Limit)
	attract   func(dst, x Matrix, streams []uint64, target []float64, strength float64)
	move      func(m *Motion) (strayed bool)
	confine   [Redraw + 1]func(m *Motion)
	gather    func(dst, src Matrix, picks []int, routes []route) (ok bool)
	keep      func(best, x Matrix, bestScores, scores []float64)
	distances func(out []float64, points Matrix, x, scales []float64)

	// follow, if there is one, is gather and move in one pass, for a usual motion.
	follow func(m *Motion) (ok bool)

	// These take whole tiles' worth of elements. The Go twin does the rest.
	rank    func(values []float64, sign float64) (best, worst float64)
	stencil func(leaders []int, scores []float64, first int, offsets []int)
}

// implementations has an entry for each back end that this machine can run.
var implementations = isa.Table[kernels]{
	isa.Portable: &portableKernels,
	isa.AVX2:     detectAVX2(),
	isa.AVX512:   detectAVX512(),
}

var portableKernels = kernels{
	uniform:   uniformGo,
	attract:   attractGo,
	move:      moveGo,
	confine:   [...]func(*Motion){Clamp: clampGo, Wrap: wrapGo, Redraw: redrawGo},
	gather:    gatherGo,
	keep:      keepGo,
	distances: distancesGo,
	rank:      rankGo,
	stencil:   stencilGo,
}

// Backends returns the back ends that this machine can run, fastest last.
func Backends() []Backend {
	var available []Backend
	for id, implementation := range implementations {
		if implementation != nil {
			available = append(available, Backend{isa.Set(id)})
		}
	}
	return available
}

// Select returns the back end called "portable", "avx2" or "avx512". An empty
// name or "auto" selects the fastest that this machine can run.
func Select(name string) (Backend, error) {
	available := Backends()
	if name == "" || name == "auto" {
		return available[len(available)-1], nil
	}
	choices := []string{"auto"}
	for _, backend := range available {
		if backend.String() == name {
			return backend, nil
		}
		choices = append(choices, backend.String())
	}
	return Backend{}, fmt.Errorf("back end %q is not available here: choose from %s", name, strings.Join(choices, ", "))
}

// String returns the name that [Select] knows b by.
func (b Backend) String() string { return b.instructionSet.String() }

func (b Backend) kernels() *kernels { return implementations[b.instructionSet] }
