package shard

import (
	"errors"
	"math"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// The messages between a run and a host. The first request of a session is the protocol's
// version, the problem's fingerprint and an assignment, and each later one is an order. A
// reply is an error's text, which may be empty, and then to an order its report.
// docs/remote.md describes them.

// protocol must be raised with any change to a message, or to the bits that an order gives.
const protocol = 1

// mostParticles is far beyond any swarm, and keeps the arithmetic of a layout from overflowing.
const mostParticles = math.MaxInt32 - kernel.Lanes

func (a *assignment) persist(c *store.Codec) {
	store.Int(c, &a.Seed)
	store.Index(c, &a.Boundary, int(kernel.Fly)+1)
	c.Float(&a.SpeedShare, &a.cognitive, &a.social)
	c.Flags(&a.shape.Global)
	for _, count := range [...]*int{&a.shape.Group, &a.shape.Stride, &a.particles, &a.shards, &a.index, &a.depth, &a.margin} {
		store.Index(c, count, mostParticles)
	}
	c.Require(validShape(a.shape, a.particles) && a.index < a.shards && a.shards <= a.units() && a.depth > 0 && a.depth <= mostIterations && a.margin >= a.shape.Stride)
}

func validShape(s topology.Shape, particles int) bool {
	if s.Global {
		return s.Group+s.Stride == 0
	}
	return (s.Group > 0) != (s.Stride > 0) && s.Group+s.Stride <= particles
}

// A wire is what both ends need in order to move the messages of one shard.
type wire struct {
	store.Messenger
	size, dim int
	piece     buffer // that was last read
}

func (w *wire) persistOrder(c *store.Codec, o *order) {
	switch store.Index(c, &o.verb, int(verbs)); o.verb {
	case iterate, move, evaluate:
		store.Int(c, &o.iteration, &o.improvedAt)
		o.best.Persist(c, w.dim)
		c.Flags(&o.scatters, &o.attracts)
		c.Float(&o.attraction)
		o.inertias = slice.Resize(o.inertias, c.Count(len(o.inertias), 1))
		c.Floats(o.inertias)
		store.Index(c, &o.lifetime, mostIterations+1)
		store.Index(c, &o.span.hi, w.size+1)
		c.Require(len(o.inertias) <= mostIterations && (o.verb == evaluate || o.scatters == (len(o.inertias) == 0)))
	case read:
		w.persistSpan(c, &o.span, &o.fields)
	case write:
		w.persistPiece(c, &o.span, &o.fields, &o.particles)
	}
}

func (w *wire) persistReport(c *store.Codec, r *report) {
	store.Int(c, &r.evaluations, &r.evaluatedAt, &r.improvedAt, &r.threads)
	if c.Flags(&r.improved); r.improved {
		r.best.Persist(c, w.dim)
		c.Require(r.best.Score < score.Worst)
	}
	r.backend, r.fallback = c.Text(r.backend), persistError(c, r.fallback)
	if c.Bool(r.fields != 0) {
		store.Index(c, &r.leader, w.size)
		w.persistPiece(c, &r.span, &r.fields, &r.particles)
	}
}

func persistError(c *store.Codec, err error) error {
	text := ""
	if err != nil {
		text = err.Error()
	}
	if text = c.Text(text); text == "" {
		return nil
	}
	return errors.New(text)
}

func (w *wire) persistSpan(c *store.Codec, s *span, fields *device.Fields) (ok bool) {
	store.Index(c, &s.lo, w.size)
	store.Index(c, &s.hi, w.size+1)
	store.Index(c, fields, int(state)+1)
	return c.Require(s.len() > 0 && s.lo == tileOf(s.lo) && (s.hi == tileOf(s.hi) || s.hi == w.size))
}

func (w *wire) persistPiece(c *store.Codec, s *span, fields *device.Fields, p *device.Particles) {
	if !w.persistSpan(c, s, fields) {
		return
	}
	if c.Reading() {
		*p = w.piece.take(*s, w.dim, *fields)
	}
	persistParticles(c, p)
}
