package local

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// Branching improves the integers of a point all together. It probes a [model], solves
// that by branch and bound, and tries the solution. For a convex quadratic under linear
// constraints that is the optimum. Otherwise it trusts the model over a shorter radius,
// and last tries the moves of the model's lattice. After any gain it begins again.
type Branching struct {
	// Unproven means that it ran out of work before it could rule out a better point.
	Unproven bool

	problem *Problem
	best    score.Record
	model   *model
	models  int // so far
	radius  float64

	stage  branchingStage
	inner  Search  // which asks, unless the model does
	trees  []*tree // one for each part of the model
	slices int     // of work that they have had
	stride float64 // the farthest that the trial has moved an integer
}

type branchingStage uint8

const (
	probing branchingStage = iota
	growing                // the trees, with one evaluation between slices so that a run can stop
	trying                 // their solution, and descending over the continuous variables from there
	walking                // along the lattice
	branchingStages
)

// CanBranch reports whether there are integers, and few enough variables for a model.
func CanBranch(p *Problem) bool {
	n := len(p.modelled())
	return n > len(p.continuous()) && n <= tuning.MostModelled
}

// NewBranching starts from a position, in a problem that [CanBranch].
func NewBranching(p *Problem, from []float64) *Branching {
	s := &Branching{problem: p, best: score.NewRecord(p.dim()), model: newModel(p), radius: tuning.ModelReach}
	s.model.moveTo(from)
	return s
}

// Largest implements [Search]. It covers the requests of the inner searches.
func (s *Branching) Largest() int { return 2 * tuning.MostModelled }

// Propose implements [Search].
func (s *Branching) Propose(r *Request) {
	if s.stage == probing {
		s.model.propose(r, s.Largest())
	} else {
		s.inner.Propose(r)
	}
}

// Accept implements [Search].
func (s *Branching) Accept(r *Request) (finished bool) {
	if !r.Want.Derivative() {
		s.best.TakeBest(r.Positions, r.Scores)
	}
	switch {
	case s.stage == probing && s.model.accept(r):
		s.plant()
	case s.stage == probing || !s.inner.Accept(r):
		return false
	case s.stage == growing:
	case s.stage == trying && (s.stride == 0 || s.stride >= tuning.ModelReach): // a walk takes ever longer strides
		return s.walk()
	case s.hasMoved():
		s.model.moveTo(s.best.Position)
		s.stage, s.models, s.radius = probing, s.models+1, min(2*s.radius, tuning.ModelReach)
		s.Unproven = s.models >= tuning.MostModels
		return s.Unproven
	case s.stage == walking:
		return true
	case s.stride < 2:
		return s.walk()
	default:
		s.radius = math.Floor(s.stride / 2)
		s.plant()
	}
	r.Effort += s.problem.effort(s.grow())
	return s.follow()
}

// hasMoved reports whether the best point has other integers than the model's centre.
func (s *Branching) hasMoved() bool {
	best := slices.Clone(s.best.Position)
	s.problem.snap(best)
	return s.best.Exists() && slices.ContainsFunc(s.problem.integers(), func(d int) bool { return best[d] != s.model.centre[d] })
}

func (s *Branching) plant() {
	s.trees, s.slices = nil, 0
	for _, part := range s.model.parts() {
		s.trees = append(s.trees, newTree(s.model.relax(part, s.radius)))
	}
}

// grow shares a slice of work among the trees, and returns how much they have done.
func (s *Branching) grow() (work int) {
	slice := min(int(tuning.FirstTreeSlice)<<min(2*s.slices, 16), tuning.TreeSlice)
	s.slices++
	s.Unproven = false
	for _, t := range s.trees {
		before := t.work
		s.Unproven = !t.grow(before+(slice-work)) || s.Unproven
		work += t.work - before
	}
	return work
}

// follow tries a solution as soon as there is one, since a nearer centre makes for a smaller tree.
func (s *Branching) follow() (finished bool) {
	p, trial := s.problem, score.Record{Position: slices.Clone(s.model.centre)}
	s.stride = 0
	for _, t := range s.trees {
		s.stride = max(s.stride, t.takeStep(p, trial.Position))
	}
	switch {
	case s.stride == 0 && s.Unproven && s.slices < tuning.MostTreeSlices:
		s.stage, s.inner = growing, NewRepeat(p, &trial, 1)
	case p.Space.HasContinuous():
		s.stage, s.inner = trying, cmp.Or[Search](NewDescent(p, Once(p, trial.Position), false), NewRepeat(p, &trial, 1))
	case s.stride > 0:
		s.stage, s.inner = trying, NewRepeat(p, &trial, 1)
	default:
		return s.walk()
	}
	return false
}

func (s *Branching) walk() (finished bool) {
	if s.trees == nil { // as after a checkpoint
		s.plant()
	}
	var moves []move
	for _, t := range s.trees {
		moves = append(moves, t.moves()...)
	}
	if moves == nil { // there were no values to make a model of
		return true
	}
	s.stage, s.inner = walking, newPairs(s.problem, Once(s.problem, s.best.Position), moves)
	return false
}

// Persist implements [Search]. The trees are not stored, but grown again.
func (s *Branching) Persist(c *store.Codec, p *Problem) {
	if !c.Require(CanBranch(p)) {
		return
	}
	if c.Reading() {
		s.problem, s.model = p, newModel(p)
	}
	s.best.Persist(c, p.dim())
	s.model.persist(c)
	store.Int(c, &s.models)
	store.Index(c, &s.slices, tuning.MostTreeSlices+1)
	store.Index(c, &s.stage, int(branchingStages))
	c.Float(&s.radius, &s.stride)
	c.Flags(&s.Unproven)
	if c.Require(s.radius >= 1) && s.stage != probing {
		Persist(c, p, &s.inner)
	}
	if grown := s.slices; c.Reading() && c.Require(true) && s.stage == growing {
		for s.plant(); s.slices < grown; {
			s.grow()
		}
	}
}
