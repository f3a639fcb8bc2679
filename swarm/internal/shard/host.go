package shard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/starling-pso/starling/internal/cluster"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Host is the [cluster.Host] that holds shards at a site, for runs of one problem.
type Host struct {
	Site
	Problem store.Fingerprint
}

// Open implements [cluster.Host].
func (h *Host) Open() cluster.Session {
	s := &session{host: h}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	return s
}

// A session is a worker's end of one shard.
type session struct {
	host   *Host
	ctx    context.Context
	cancel func()

	mutex  sync.Mutex
	wire   wire
	holder *holder // nil until it has its assignment
	order  order
	err    error // after which the shard is of no use
}

func (s *session) Call(request []byte) (reply []byte, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	var r *report
	switch {
	case s.err != nil:
	case s.holder == nil:
		s.err = s.accept(request)
	default:
		r, s.err = s.obey(request)
	}
	return s.wire.Encode(func(c *store.Codec) {
		if _ = persistError(c, s.err); c.Bool(r != nil) {
			s.wire.persistReport(c, r)
		}
	}), s.ctx.Err()
}

func (s *session) accept(request []byte) (err error) {
	var a assignment
	var refusal error
	malformed := s.wire.Decode(request, func(c *store.Codec) {
		var version int
		if store.Int(c, &version); c.Require(true) && version != protocol {
			refusal = fmt.Errorf("it has version %d of the protocol for shards, and the run has %d: use the same Starling for both", protocol, version)
		} else if aspect := s.host.Problem.Difference(c); aspect != "" && c.Require(true) {
			refusal = fmt.Errorf("its problem differs from the run's in its %s: give both the same flags and files for the problem", aspect)
		}
		a.persist(c)
	})
	if err := cmp.Or(refusal, unreadable(malformed)); err != nil {
		return err
	}
	if s.holder, err = newHolder(s.ctx, &a, s.host.Site); err == nil {
		s.wire.size, s.wire.dim = s.holder.engine.Len(), s.holder.scorer.Space.Dim()
	}
	return err
}

func (s *session) obey(request []byte) (*report, error) {
	o, h := &s.order, s.holder
	err := s.wire.Decode(request, func(c *store.Codec) {
		s.wire.persistOrder(c, o)
		c.Require(o.verb != cycle || h.cut.shape.Group > 0)
		c.Require(o.verb > evaluate || !o.scatters || !h.engine.Placed())
	})
	if err != nil {
		return nil, unreadable(err)
	}
	return h.do(o)
}

func unreadable(err error) error {
	if err != nil {
		return fmt.Errorf("it cannot read the run's message: %w", err)
	}
	return nil
}

func (s *session) Close() {
	s.cancel()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.holder != nil {
		_, _ = s.holder.do(&order{verb: release}) // nobody is left to hear of a failure
	}
	s.holder, s.err = nil, errors.New("the session has ended")
}
