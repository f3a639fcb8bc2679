package shard

import (
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// Particles pass through the engine a piece at a time: from shard to shard, and to and from a file.

// load fills a view of some particles from the shards that own them.
func (e *coordinator) load(s span, fields device.Fields, to *device.Particles) error {
	for _, owner := range e.parts {
		if common := s.within(owner.own.span); common.len() > 0 {
			view := to.Slice(common.lo, common.hi, fields)
			if err := owner.read(common.shifted(owner.own.shift), fields, &view); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *part) read(local span, fields device.Fields, to *device.Particles) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.order = order{verb: read, span: local, fields: fields}
	err := p.do()
	if err == nil {
		to.CopyFrom(&p.report.particles)
	}
	return err
}

func (p *part) write(local span, fields device.Fields, from device.Particles) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.order = order{verb: write, span: local, fields: fields, particles: from}
	return p.do()
}

func (e *coordinator) trade() {
	e.each(e.tasks.trade)
	e.written, e.lifetime = false, e.cut.lifetime()
}

// renewGhosts is one part's side of a trade.
func (e *coordinator) renewGhosts(p *part) error {
	fields := state
	if e.cut.lifetime() == 1 && !e.written {
		fields = device.Bests | device.BestScores
	}
	for _, ghosts := range p.ghosts {
		for s := range ghosts.pieces(engine.PieceLength(e.dim(), fields)) {
			piece := p.ghost.take(s, e.dim(), fields)
			if err := e.load(s, fields, &piece); err != nil {
				return err
			}
			if err := p.write(s.shifted(ghosts.shift), fields, piece); err != nil {
				return err
			}
		}
	}
	return nil
}

// CycleLeaders cycles them within each shard. That leaves its first group's leader where
// the next shard's belongs, so those are then cycled among the shards.
func (e *coordinator) CycleLeaders() {
	e.order, e.whole.current = order{verb: cycle}, 0
	if !e.each(e.tasks.send) {
		return
	}
	for k, p := range e.parts {
		own, next := &p.report, &e.parts[(k+1)%len(e.parts)].report
		tile := p.ghost.take(own.span, e.dim(), state)
		tile.CopyFrom(&own.particles)
		from, to := next.particles.Floats(), tile.Floats()
		for field := range to {
			for row := 0; row < len(to[field]); row += kernel.Lanes {
				to[field][row+own.leader%kernel.Lanes] = from[field][row+next.leader%kernel.Lanes]
			}
		}
		p.order = order{verb: write, span: own.span, fields: state, particles: tile}
	}
	e.each((*part).do)
}

func (e *coordinator) Read(lo, hi int, fields device.Fields) device.Particles {
	piece := e.piece.take(span{lo, hi}, e.dim(), fields)
	if e.err == nil {
		e.err = e.load(span{lo, hi}, fields, &piece)
	}
	return piece
}

func (e *coordinator) Write(lo, hi int, fields device.Fields, from *device.Particles) {
	e.written, e.lifetime, e.whole.current = true, 0, 0
	for _, owner := range e.parts {
		if s := (span{lo, hi}).within(owner.own.span); s.len() > 0 && e.err == nil {
			e.err = owner.write(s.shifted(owner.own.shift), fields, from.Slice(from.First+s.lo-lo, from.First+s.hi-lo, fields))
		}
	}
}

// Persist has the layout of [engine.Particles.Persist].
func (e *coordinator) Persist(c *store.Codec, _ bool) {
	if !c.Require(c.Count(e.particles, 3*e.dim()) == e.particles) {
		return
	}
	e.placed = !c.Bool(!e.placed)
	for _, field := range [...]device.Fields{device.Positions, device.Velocities, device.Bests, device.Scores, device.BestScores, device.Streams} {
		for s := range (span{0, e.particles}).pieces(engine.PieceLength(e.dim(), field)) {
			piece := e.piece.take(s, e.dim(), field)
			if !c.Reading() {
				piece = e.Read(s.lo, s.hi, field)
			}
			if persistParticles(c, &piece); c.Reading() && c.Require(true) {
				e.Write(s.lo, s.hi, field, &piece)
			}
		}
	}
}

func persistParticles(c *store.Codec, p *device.Particles) {
	for _, values := range p.Floats() {
		c.Floats(values)
	}
	store.Ints(c, p.Streams.Data())
}

func (e *coordinator) SomePositions(stride int) kernel.Matrix {
	return e.sample.Take(e.particles, e.dim(), stride, func(i int, point []float64) {
		tile := e.Read(tileOf(i), min(tileOf(i)+kernel.Lanes, e.particles), device.Positions)
		tile.X.Load(i-tile.First, point)
	})
}

// whole is a copy of some fields of the entire swarm. Only a caller who asks for one pays for it.
type whole struct {
	device.Particles
	storage       buffer
	held, current device.Fields
}

func (e *coordinator) gather(fields device.Fields) {
	w, all := &e.whole, span{0, e.particles}
	if fields&^w.held != 0 {
		w.held |= fields
		w.Particles = w.storage.take(all, e.dim(), w.held)
	}
	if fields &^= w.current; fields == 0 {
		return
	}
	w.current |= fields
	for s := range all.pieces(engine.PieceLength(e.dim(), fields)) {
		if e.err == nil {
			e.err = e.load(s, fields, &w.Particles)
		}
	}
}

func (e *coordinator) Scores() (current, best []float64) {
	e.gather(device.Scores | device.BestScores)
	return e.whole.Scores[:e.particles], e.whole.BestScores[:e.particles]
}

func (e *coordinator) Positions() kernel.Matrix {
	e.gather(device.Positions)
	return e.whole.X
}

func (e *coordinator) Particles() *engine.Particles {
	e.gather(state)
	w := &e.whole
	return &engine.Particles{X: w.X, V: w.V, Best: w.Best, Scores: w.Scores, BestScores: w.BestScores, Streams: w.Streams}
}
