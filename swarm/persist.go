package swarm

// The layout of a checkpoint. Each function both writes and reads its part.
// Changing any of them needs a new version of checkpointFormat, and code that
// still reads the old.

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/knowledge"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A stateful part of an algorithm remembers something between iterations.
type stateful interface {
	persist(c *store.Codec, s *Swarm)
}

func (s *Swarm) persist(c *store.Codec) error {
	if err := s.files.run.persist(c); err != nil {
		return err
	}
	seed := s.seed
	if store.Int(c, &s.seed); seed != 0 && seed != s.seed {
		return fmt.Errorf("is from a run with the seed %d: give that, or none", s.seed)
	}

	a := s.algorithm
	store.Int(c, &a.horizon, &s.iteration, &s.improvedAt, &s.evaluatedAt)
	store.Int(c, &s.evaluations)
	store.Ints(c, s.random[:])
	c.Require(a.horizon > 0 && s.iteration >= -1)
	s.best.persist(c, s.space.dim())
	for i := range s.space.mappings {
		s.space.mappings[i].persist(c)
	}
	s.clock.persist(c)
	s.history.persist(c)
	s.particles.persist(c, s)

	if part, ok := a.topology.(stateful); ok {
		part.persist(c, s)
	}
	if f, ok := a.supervisor.(*finale); ok {
		f.reason = Reason(c.Text(string(f.reason)))
	}
	if a.recall != nil {
		a.recall.persist(c, s)
	}
	s.persistErrand(c)
	s.persistBatch(c)
	return nil
}

func (r *record) persist(c *store.Codec, dim int) {
	r.position = resize(r.position, dim)
	c.Floats(r.position)
	c.Float(&r.score, &r.value)
	store.Int(c, &r.index)
}

// persist keeps the exact values, to which a knowledge base may have added.
func (m *mapping) persist(c *store.Codec) {
	values := slices.Sorted(maps.Values(m.exact))
	values = resize(values, c.Count(len(values), 1))
	c.Floats(values)
	for _, x := range values {
		m.encode(x)
	}
}

// persist keeps the time that the run has taken, without the time between.
func (k *clock) persist(c *store.Codec) {
	for _, since := range []*time.Time{&k.began, &k.firstIteration} {
		elapsed := k.since(*since)
		if store.Int(c, &elapsed); c.Reading() && elapsed > 0 {
			*since = time.Now().Add(-elapsed)
		}
	}
}

func (h *history) persist(c *store.Codec) {
	store.Int(c, &h.spacing)
	c.Require(h.spacing > 0)
	h.samples = resize(h.samples, c.Count(len(h.samples), 4))
	for i := range h.samples {
		sample := &h.samples[i]
		store.Int(c, &sample.Iteration)
		store.Int(c, &sample.Evaluations)
		c.Float(&sample.F, &sample.Diversity)
	}
}

func (p *particles) persist(c *store.Codec, s *Swarm) {
	n := c.Count(p.len(), 3*s.space.dim())
	_, grows := s.algorithm.topology.(*auto)
	if !c.Require(n == p.len() || grows && n > 0) {
		return
	}
	if n != p.len() {
		p.reset(n, s.space, kernel.NewStreams(0, 0, n))
	}
	if !c.Bool(p.unplaced()) {
		p.home, p.launch = nil, nil
	}
	for _, values := range [][]float64{p.x.Data(), p.v.Data(), p.best.Data(), p.scores, p.bestScores} {
		c.Floats(values)
	}
	store.Ints(c, p.streams.Data())
}

func persistMatrix(c *store.Codec, m *kernel.Matrix, dim int) {
	if n := c.Count(m.Len(), dim); c.Reading() {
		*m = kernel.NewMatrix(n, dim)
	}
	c.Floats(m.Data())
}

// persistBatch keeps an iteration that was interrupted, or that waits for Tell.
func (s *Swarm) persistBatch(c *store.Codec) {
	b := &s.batch
	if s.onErrand = c.Bool(s.onErrand); s.onErrand {
		persistMatrix(c, &b.points, s.space.dim())
		b.scores = resize(b.scores, b.points.Len())
		c.Floats(b.scores)
		c.Require(b.points.Len() > 0)
	} else if c.Reading() {
		b.points, b.scores = s.particles.x, s.particles.scores[:s.particles.len()]
	}
	if b.open = c.Bool(b.open); b.open {
		b.listed = resize(b.listed, c.Count(len(b.listed), 1))
		if store.Indices(c, b.listed, len(b.scores)); c.Require(slices.IsSorted(b.listed) && s.onErrand == (s.errand != nil)) && c.Reading() {
			s.findWaiting()
		}
	}
}

func (r *recall) persist(c *store.Codec, s *Swarm) {
	store.Int(c, &r.hits, &r.misses)
	if !c.Bool(r.base != nil) {
		r.base = nil
		return
	}
	if !c.Reading() {
		c.Floats(r.base.Scales())
		store.Int(c, new(r.base.Capacity()), new(r.base.Len()))
		for point, score := range r.base.All { // in the order that rebuilds the same base
			c.Floats(point)
			c.Float(&score)
		}
		return
	}

	scales, capacity, score := make([]float64, s.space.dim()), 0, 0.0
	c.Floats(scales)
	store.Int(c, &capacity)
	r.base = knowledge.New(s.backend, scales, capacity)
	for range c.Count(0, len(scales)+1) {
		c.Floats(r.point)
		if c.Float(&score); c.Require(capacity >= 2) {
			r.base.Add(r.point, score)
		}
	}
}

func (r *multiRing) persist(c *store.Codec, _ *Swarm) {
	r.allocate()
	for k := range r.layers {
		l := &r.layers[k]
		store.Int(c, &l.turn, &l.idle)
		c.Float(&l.best)
	}
}

func (g *nearestGIDN) persist(c *store.Codec, s *Swarm) {
	n := s.particles.len()
	g.allocate(n)
	store.Int(c, &g.heard)
	c.Require(g.heard >= 0 && g.heard < n)
	for _, row := range g.others {
		store.Indices(c, row, n)
	}
}

func (r *randomDirected) persist(c *store.Codec, s *Swarm) {
	if n := s.particles.len(); c.Bool(r.counts != nil) {
		r.informants, r.counts = resize(r.informants, n), resize(r.counts, n)
		store.Indices(c, r.counts, maxInformants+1)
		for i := range r.informants {
			store.Indices(c, r.informants[i][:], n)
		}
	}
}

func (m *dynamicMultiSwarm) persist(c *store.Codec, s *Swarm) {
	if n := s.particles.len(); c.Bool(m.order != nil) {
		m.order = resize(m.order, n)
		store.Indices(c, m.order, n)
	}
}

func (u *auto) persist(c *store.Codec, s *Swarm) {
	store.Int(c, &u.round, &u.began)
	store.Int(c, &u.stage)
	store.Int(c, &u.spent)
	store.Int(c, &u.streams)
	c.Require(u.round >= 0 && u.stage <= finishing)
	u.leader.persist(c, s.space.dim())
	u.polished = c.Bool(u.polished)

	v := &u.verdict
	store.Int(c, &v.fruitless, &v.agreed, &v.descents, &v.arrivals)
	c.Float(&v.best, &v.floor, &v.fit.sharpness)
	v.fit.persist(c, s.space.dim())
	v.fit.rough = c.Bool(v.fit.rough)
}

// errands are numbered from 1 by their place in this list.
var errands = []func() errand{
	func() errand { return &sensitivity{} },
	func() errand { return &adaptive{} },
	func() errand { return &axes{} },
	func() errand { return &marquardt{} },
	func() errand { return &audit{} },
}

func (s *Swarm) persistErrand(c *store.Codec) {
	number := 1 + slices.IndexFunc(errands, func(blank func() errand) bool { return reflect.TypeOf(blank()) == reflect.TypeOf(s.errand) })
	if store.Int(c, &number); c.Reading() {
		if s.errand = nil; c.Require(number >= 0 && number <= len(errands)) && number > 0 {
			s.errand = errands[number-1]()
		}
	}
	if part, ok := s.errand.(stateful); ok {
		part.persist(c, s)
	}
}

func (a *audit) persist(c *store.Codec, _ *Swarm) { c.Float(&a.recorded) }

func (a *adaptive) persist(c *store.Codec, s *Swarm) {
	dim := s.space.dim()
	if samples := c.Count(len(a.order), dim); c.Reading() {
		if !c.Require(samples >= 2 && s.space.canMove()) {
			return
		}
		*a = *newAdaptive(s.space, make([]float64, dim), make([]float64, dim), samples)
	}
	c.Float(&a.sigma, &a.record)
	store.Int(c, &a.age, &a.improvedAt, &a.flatFor)
	for _, values := range slices.Concat([][]float64{a.units, a.mean, a.sizePath, a.shapePath, a.points.Data()}, a.draws, a.steps, a.shape.rows()) {
		c.Floats(values)
	}
}

func (a *axes) persist(c *store.Codec, s *Swarm) {
	if a.record.persist(c, s.space.dim()); c.Reading() {
		*a = *newAxes(a.record)
	}
	store.Int(c, &a.turn, &a.gainedAt)
	c.Require(a.turn >= 0)
}

func (m *marquardt) persist(c *store.Codec, s *Swarm) {
	dim := s.space.dim()
	if n := c.Count(len(m.descents), dim*dim); c.Reading() {
		if !c.Require(n > 0 && s.linearizes()) {
			return
		}
		*m = *newMarquardt(slices.Repeat([]record{newRecord(dim)}, n), nil)
	}
	if u, isAuto := s.algorithm.supervisor.(*auto); c.Bool(m.verdict != nil) && c.Require(isAuto) {
		m.verdict = &u.verdict
	}
	c.Float(&m.leading)
	store.Int(c, &m.age)
	for _, d := range m.descents {
		c.Float(&d.score, &d.earlier, &d.damping, &d.promise, &d.sharpness)
		d.stale = c.Bool(d.stale)
		for _, values := range append([][]float64{d.x, d.scales}, d.factor...) {
			c.Floats(values)
		}
	}
}
