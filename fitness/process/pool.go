package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

var errClosed = errors.New("the program has been closed")

// A pool lends out running processes, so that a later run can use those of an
// earlier one.
type pool struct {
	mu     sync.Mutex
	idle   []*child
	busy   map[*child]bool
	closed bool
}

// take returns an idle process, unless there is none or a fresh one is wanted.
// The caller must put it back or discard it.
func (p *pool) take(ctx context.Context, command string, fresh bool) (c *child, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, errClosed
	}
	if err := ctx.Err(); err != nil { // the wait for the lock is long when many start
		return nil, err
	}
	if last := len(p.idle) - 1; last >= 0 && !fresh {
		c, p.idle = p.idle[last], p.idle[:last]
	} else if c, err = startChild(command); err != nil {
		return nil, fmt.Errorf("%w: %w", errCannotStart, err)
	}
	if p.busy == nil {
		p.busy = map[*child]bool{}
	}
	p.busy[c] = true
	return c, nil
}

func (p *pool) put(c *child) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.busy, c)
	if !p.closed { // otherwise close has stopped it
		p.idle = append(p.idle, c)
	}
}

func (p *pool) discard(c *child) {
	c.stop()
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.busy, c)
}

func (p *pool) close(grace time.Duration) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	var ending sync.WaitGroup
	for c := range p.busy {
		ending.Go(c.stop)
	}
	errs := make([]error, len(p.idle))
	for i, c := range p.idle {
		ending.Go(func() { errs[i] = c.dismiss(grace) })
	}
	ending.Wait()
	p.idle, p.closed = nil, true
	return cmp.Or(errs...)
}
