// Package local holds the searches that evaluate points of their own while the
// particles wait. Each proposes points and accepts what was found there. It sees
// nothing else, so many can run side by side.
//
// A new one is a file here, and a line in the list of kinds.
package local

import (
	"reflect"
	"slices"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A Search is a sequence of requests, each of which depends on the answers so far.
type Search interface {
	// Propose fills in the next request, which has at least one position.
	Propose(r *Request)

	// Accept takes the answer. The request may be a copy of the one proposed.
	Accept(r *Request) (finished bool)

	// Largest bounds the positions in a request.
	Largest() int

	// Persist stores its state, or loads that into a blank one.
	Persist(c *store.Codec, p *Problem)
}

// A Problem is all that a search sees of a run.
type Problem struct {
	Space       *space.Space
	Constraints space.Constraints
	Backend     kernel.Backend
	Sign        float64 // turns a value into a score

	// Random is the run's own, and only for a search that runs alone.
	Random *random.Source

	// Share runs the parts of a task on any threads that are free. It may be nil.
	Share func(parts int, task func(part int))

	// What the objective can answer, and whether positions are moved onto the constraints.
	HasGradients, HasJacobians, Repairs bool

	// Incumbent is the score to beat. A search that clearly will not gives way.
	// It changes only between iterations.
	Incumbent float64

	// Negligible is a difference of scores that is no gain, once that is known. It too
	// changes only between iterations.
	Negligible float64

	// paced is set for a block, which gets turns only while it gains. So its descents need not give up.
	paced bool
}

func (p *Problem) dim() int { return p.Space.Dim() }

func (p *Problem) kernels() *linalg.Kernels { return linalg.For(p.Backend) }

// IsWide reports whether a request of some positions is worth several threads by itself.
func (p *Problem) IsWide(positions int) bool { return positions*p.dim() >= tuning.WideCoordinates }

// effort returns how many evaluations take about as long as some multiply-adds.
func (p *Problem) effort(work int) int { return work / tuning.WorkPerCoordinate / p.dim() }

// variables lists those for which a test holds.
func (p *Problem) variables(test func(d int) bool) []int {
	return slices.DeleteFunc(slice.Identity(p.dim()), func(d int) bool { return !test(d) })
}

func (p *Problem) continuous() []int { return p.variables(p.Space.Continuous) }

func (p *Problem) movable() []int {
	return p.variables(func(d int) bool { return p.Space.Limits[d].Lower < p.Space.Limits[d].Upper })
}

// vectors gives each of some slices storage of a length.
func vectors(length int, all ...*[]float64) {
	storage := make([]float64, length*len(all))
	for i, vector := range all {
		*vector = storage[i*length:][:length:length]
	}
}

// kinds has a blank of each search. A checkpoint numbers them by their place here.
var kinds = []Search{
	&Sensitivity{},
	&Repeat{},
	&Cloud{},
	&Axes{},
	&Marquardt{},
	&descents{},
	&sqp{},
	&pairs{},
	&Ladder{},
	&Scan{},
	&Survey{},
	&Branching{},
	&Interactions{},
	&Block{},
	&Trials{},
}

// Persist stores or loads a search of any kind.
func Persist(c *store.Codec, p *Problem, search *Search) {
	number := slices.IndexFunc(kinds, func(blank Search) bool { return reflect.TypeOf(blank) == reflect.TypeOf(*search) })
	store.Index(c, &number, len(kinds))
	if c.Reading() {
		*search = reflect.New(reflect.TypeOf(kinds[number]).Elem()).Interface().(Search)
	}
	(*search).Persist(c, p)
}

// persistSource stores a source, or loads a new one.
func persistSource(c *store.Codec, source **random.Source) {
	if c.Reading() {
		*source = random.New(0, 0)
	}
	(*source).Persist(c)
}
