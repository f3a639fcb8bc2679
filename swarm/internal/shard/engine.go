package shard

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	rules "github.com/starling-pso/starling/swarm/internal/move"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/topology"
)

// A Config is what an [Engine] works with.
type Config struct {
	Design
	Particles int
	Rule      *rules.Classic     // with no dispersal, no forces, and a shape that is regular and has no layers
	Scorer    *evaluation.Scorer // of the run, which keeps its tally
}

// An Engine holds no particles, and gives orders to the shards that do. An order is never
// cut short, so it takes no notice of a context.
type Engine interface {
	engine.Engine

	// Start waits until every shard has its host.
	Start() error

	// Shards returns how many there are.
	Shards() int
}

// coordinator is the Engine.
type coordinator struct {
	Config
	cut
	parts  []*part
	inTurn bool // the parts must work on the caller's goroutine
	err    error

	placed   bool
	written  bool          // the particles have been replaced, but not their ghosts
	lifetime int           // how many more iterations the ghosts last
	pace     time.Duration // of the last iterations, each

	order   order // that the parts are to be given
	task    func(*part) error
	working sync.WaitGroup
	tasks   struct{ send, trade func(*part) error }

	piece  buffer
	whole  whole
	sample engine.Sample
}

// A part is the engine's end of one shard.
type part struct {
	layout
	link link
	run  func() // the engine's task
	err  error

	mutex  sync.Mutex // while its neighbours read from it, in a trade
	order  order
	report report // the last, without its particles after a read
	ghost  buffer
}

// New holds a shard at each site, in this process. If inTurn, they all work on the caller's goroutine.
func New(config Config, sites []Site, inTurn bool) (Engine, error) {
	e, err := newCoordinator(config, len(sites), func(a *assignment) (link, error) {
		return newHolder(context.Background(), a, sites[a.index])
	})
	if err == nil {
		e.inTurn = inTurn
	}
	return e, err
}

func newCoordinator(config Config, shards int, newLink func(*assignment) (link, error)) (*coordinator, error) {
	c := newCut(config.Particles, shards, config.Rule.Topology.Shape(), config.Scorer)
	e := &coordinator{Config: config, cut: c, lifetime: c.lifetime()}
	e.tasks.send, e.tasks.trade = e.send, e.renewGhosts
	for index := range c.shards {
		link, err := newLink(&assignment{Design: config.Design, cut: c, index: index, cognitive: config.Rule.Cognitive, social: config.Rule.Social})
		if err != nil {
			return nil, err
		}
		p := &part{layout: c.layout(index), link: link}
		p.run = func() {
			defer e.working.Done()
			p.err = e.task(p)
		}
		e.parts = append(e.parts, p)
	}
	return e, nil
}

// each runs a task for all parts at once, and reports whether the engine is still whole.
func (e *coordinator) each(task func(*part) error) bool {
	if e.err != nil {
		return false
	}
	return e.eachRegardless(task)
}

func (e *coordinator) eachRegardless(task func(*part) error) bool {
	e.task = task
	e.working.Add(len(e.parts))
	for _, p := range e.parts {
		if e.inTurn {
			p.run()
		} else {
			go p.run()
		}
	}
	e.working.Wait()
	for _, p := range e.parts {
		e.err = cmp.Or(e.err, p.err)
	}
	return e.err == nil
}

// send gives a part the engine's order, in its own terms.
func (e *coordinator) send(p *part) error {
	p.order = e.order
	p.order.best.Index += p.own.shift
	p.order.span = e.order.span.within(p.own.span).shifted(p.own.shift)
	return p.do()
}

// do carries out the part's order. It keeps the report even of one that has failed.
func (p *part) do() error {
	r, err := p.link.do(&p.order)
	if p.report.evaluations, p.report.improved = 0, false; r != nil {
		p.report = *r
	}
	return err
}

func (e *coordinator) dim() int { return e.Scorer.Space.Dim() }

func (e *coordinator) Start() error {
	e.order = order{verb: release} // which changes nothing
	e.each(e.tasks.send)
	return e.err
}

func (e *coordinator) Shards() int { return e.shards }

// Name lists the shards' back ends, if they differ.
func (e *coordinator) Name() string {
	var names []string
	for _, p := range e.parts {
		if p.report.backend != "" {
			names = append(names, p.report.backend)
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), "+")
}

// Fallback returns the first shard's reason, of those that have one.
func (e *coordinator) Fallback() (err error) {
	for _, p := range e.parts {
		err = cmp.Or(err, p.report.fallback)
	}
	return err
}

func (e *coordinator) Len() int                { return e.particles }
func (e *coordinator) Rule() engine.Rule       { return e.Config.Rule }
func (e *coordinator) Placed() bool            { return e.placed }
func (e *coordinator) Err() error              { return cmp.Or(e.err, e.Scorer.Err()) }
func (e *coordinator) IterationNanos() float64 { return float64(e.pace) }
func (e *coordinator) Inform(*topology.State)  {}
func (e *coordinator) Use(engine.Rule)         { panic("shard: the rule cannot change") }
func (e *coordinator) Edit() *engine.Particles {
	panic("shard: the particles cannot be edited at once")
}

func (e *coordinator) Release() {
	e.order = order{verb: release}
	e.eachRegardless(e.tasks.send)
}

func (e *coordinator) Fusable(*engine.Step) int {
	s := e.Scorer
	switch {
	case s.Limits.Affordable(s.Tally) < int64(e.particles):
		return 0
	case !e.placed || e.pace == 0 || e.shape.Global || e.Config.Rule.Attraction != nil:
		return 1
	case e.Boundary == kernel.Fly: // any iteration may be the last of too many that evaluate nothing
		return 1
	}
	return min(e.cut.lifetime(), mostIterations)
}

func (e *coordinator) Fuse(_ context.Context, step *engine.Step, _ *evaluation.Batch) (done bool) {
	iterations, began := max(len(step.Inertias), 1), time.Now()
	if !e.advance(iterate, step, iterations) {
		return false
	}
	e.Scorer.Tally.Iteration += iterations - 1
	e.pace = max(time.Since(began)/time.Duration(iterations), 1)
	return true
}

// advance has the shards begin or run some iterations, after a trade if their ghosts would not last.
func (e *coordinator) advance(v verb, step *engine.Step, iterations int) bool {
	if e.lifetime < iterations {
		e.trade()
	}
	e.order = order{verb: v, scatters: !e.placed, inertias: step.Inertias, lifetime: min(e.lifetime, e.depth)}
	if pull := e.Config.Rule.Attraction; pull != nil && e.placed {
		e.order.attracts, e.order.attraction = true, pull.Strength
	}
	e.placed, e.lifetime = true, e.lifetime-iterations
	if v == move {
		e.order.lifetime, e.lifetime = 1, 0
	}
	return e.search()
}

// search gives an order that may evaluate, and adds what the shards have found to the tally.
func (e *coordinator) search() bool {
	if e.err != nil {
		return false
	}
	t, threads := e.Scorer.Tally, 0
	e.order.iteration, e.order.improvedAt, e.order.best = t.Iteration, t.ImprovedAt, t.Best
	e.whole.current = 0
	e.each(e.tasks.send)
	for _, p := range e.parts {
		r := &p.report
		threads += r.threads
		if r.evaluations > 0 {
			t.Evaluations, t.EvaluatedAt = t.Evaluations+int64(r.evaluations), max(t.EvaluatedAt, r.evaluatedAt)
		}
		if index := r.best.Index - p.own.shift; r.improved && beats(r, index, t) {
			t.Adopt(&r.best)
			t.Best.Index, t.ImprovedAt = index, r.improvedAt
		}
	}
	e.Scorer.Pool.MostThreads = max(e.Scorer.Pool.MostThreads, threads)
	return e.err == nil
}

// beats gives a tie to the earlier iteration, and then to the lower index.
func beats(r *report, index int, t *score.Tally) bool {
	return cmp.Or(cmp.Compare(r.best.Score, t.Best.Score), r.improvedAt-t.ImprovedAt, index-t.Best.Index) < 0
}

func (e *coordinator) Move(step *engine.Step, batch *evaluation.Batch) {
	e.advance(move, step, 1)
	e.Reopen(batch)
	e.Scorer.Open(batch)
}

// Reopen leaves out the positions. It hides whether one awaits a repair, which is its shard's business.
func (e *coordinator) Reopen(batch *evaluation.Batch) {
	e.gather(device.Scores)
	batch.Scores = e.whole.Scores[:e.particles]
	for i, own := range batch.Scores {
		if math.IsNaN(own) {
			batch.Scores[i] = math.NaN()
		}
	}
}

func (e *coordinator) Evaluate(_ context.Context, batch *evaluation.Batch) (done bool) {
	e.order = order{verb: evaluate}
	if waiting := batch.Waiting(); len(waiting) > 0 {
		e.order.span.hi = waiting[len(waiting)-1] + 1
	}
	e.search()
	e.Reopen(batch)
	return e.err == nil
}

func (e *coordinator) Keep(*evaluation.Batch) {
	e.order, e.whole.current = order{verb: keep}, 0
	e.each(e.tasks.send)
}
