package shard

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/starling-pso/starling/internal/cluster"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Crew is how a run gets hosts for its shards, and keeps what they might lose.
type Crew struct {
	Workers   cluster.Workers
	Shards    int
	Problem   store.Fingerprint
	Folder    string        // of the journals, or "" for the system's temporary one
	SaveEvery time.Duration // at most, unless saving would take over a tenth of the time
}

// NewDistant has workers hold the shards. It hires none yet.
func NewDistant(config Config, crew Crew) (Engine, error) {
	return newCoordinator(config, crew.Shards, func(a *assignment) (link, error) {
		d := &distant{Crew: crew, assignment: a, saveAt: time.Now().Add(crew.SaveEvery)}
		d.wire.size, d.wire.dim = a.layout(a.index).size, config.Scorer.Space.Dim()
		var err error
		d.journal, err = newJournal(crew.Folder)
		return d, d.name(err)
	})
}

// distant is the link to a shard in a worker. It writes each order that changes the shard in
// a journal. If the worker is lost, another is given all of those, while the other shards wait.
// Now and then a new journal begins, with the orders that would write the particles as they are.
type distant struct {
	Crew
	assignment *assignment
	session    cluster.Session // nil while there is no host
	started    bool            // a host has accepted it
	journal    *journal
	saveAt     time.Time
	err        error

	wire    wire            // for orders
	greeter store.Messenger // for the assignment, which may be needed while one is under way
	report  report
}

// A loss is the error of a session, as against one that its host has reported.
type loss struct{ error }

func (d *distant) name(err error) error {
	if err != nil {
		return fmt.Errorf("shard %d of %d: %w", d.assignment.index+1, d.assignment.shards, err)
	}
	return nil
}

func (d *distant) do(o *order) (*report, error) {
	if d.err != nil || o.verb == release && d.started { // a worker keeps its device until its session ends
		return nil, d.err
	}
	var err error
	if o.verb == iterate && time.Now().After(d.saveAt) {
		err = d.save()
	}
	d.report = report{best: d.report.best}
	if err == nil {
		request := d.encode(o)
		if err = d.call(request); err == nil && o.verb != read {
			err = d.journal.append(request)
		}
	}
	d.err = d.name(err)
	return &d.report, d.err
}

func (d *distant) encode(o *order) []byte {
	return d.wire.Encode(func(c *store.Codec) { d.wire.persistOrder(c, o) })
}

// call has a request carried out, by as many hosts as it takes.
func (d *distant) call(request []byte) (err error) {
	const mostLosses = 100
	for range mostLosses {
		if err = d.restore(); err == nil {
			err = d.exchange(request)
		}
		if _, lost := errors.AsType[loss](err); !lost {
			return err
		}
		d.dismiss()
	}
	return fmt.Errorf("%d workers in a row were lost: look at their logs; the last: %w", mostLosses, err)
}

func (d *distant) dismiss() {
	d.session.Close()
	d.session = nil
}

// exchange sends the present host a request, and reads its reply.
func (d *distant) exchange(request []byte) (failure error) {
	reply, err := d.session.Call(request)
	if err != nil {
		return loss{err}
	}
	d.report = report{best: d.report.best}
	if err := d.wire.Decode(reply, func(c *store.Codec) {
		if failure = persistError(c, nil); c.Bool(false) {
			d.wire.persistReport(c, &d.report)
		}
	}); err != nil {
		d.report.improved = false
		return cmp.Or(failure, fmt.Errorf("its worker's reply cannot be read: %w", err))
	}
	return failure
}

// restore makes sure that a host holds the shard. At the start it gives up if only unfit
// ones are to be had. Later there is work to lose, so it waits on.
func (d *distant) restore() (err error) {
	const mostRefusals = 10
	if d.session != nil {
		return nil
	}
	var refusal error
	for refusals := 0; d.started || refusals < mostRefusals; refusals++ {
		if d.session, err = d.Workers.Hire(refusal); err != nil {
			return err
		}
		err = d.exchange(d.greeter.Encode(d.greet))
		if _, lost := errors.AsType[loss](err); lost {
			return err
		}
		if err == nil {
			d.started = true
			return d.journal.replay(d.exchange)
		}
		d.dismiss()
		refusal = fmt.Errorf("a worker refuses it, because %w", err)
	}
	return refusal
}

func (d *distant) greet(c *store.Codec) {
	version := protocol
	store.Int(c, &version)
	d.Problem.Difference(c)
	d.assignment.persist(c)
}

// save streams the particles into a new journal, which replaces the old once it is whole.
func (d *distant) save() error {
	const leastWorkPerSave = 10
	began := time.Now()
	fresh, err := newJournal(d.Folder)
	if err != nil {
		return err
	}
	for s := range (span{0, d.wire.size}).pieces(engine.PieceLength(d.wire.dim, state)) {
		if err = d.call(d.encode(&order{verb: read, span: s, fields: state})); err == nil {
			err = fresh.append(d.encode(&order{verb: write, span: s, fields: state, particles: d.report.particles}))
		}
		if err != nil {
			discard(fresh.file)
			return err
		}
	}
	discard(d.journal.file)
	d.journal, d.saveAt = fresh, time.Now().Add(max(d.SaveEvery, leastWorkPerSave*time.Since(began)))
	return nil
}
