package process

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

const (
	triesPerPoint = 3
	flushAdvice   = "it must read a line at a time, and flush its output after each answer"
)

// patience is the wait for a program's first answer that earns a warning.
var patience = 5 * time.Second

var errTimedOut = errors.New("the program timed out")

type evaluator struct {
	program  *Program
	point    []float64
	question []byte
}

func (*evaluator) Grain() int { return 1 }

func (e *evaluator) Evaluate(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
	for i := range values {
		points.Load(i, e.point)
		e.question = appendPoint(e.question[:0], e.point)
		value, err := e.program.evaluate(ctx, e.question)
		switch {
		case err == nil:
			values[i] = value
		case ctx.Err() != nil:
			return i, ctx.Err()
		default:
			return i, &fitness.PointError{Point: slices.Clone(e.point), Err: err}
		}
	}
	return len(values), nil
}

// evaluate gets the value of one point, through crashes and time-outs. A retry
// gets a new process, so that the wear of an old one is not held against it.
func (p *Program) evaluate(ctx context.Context, question []byte) (float64, error) {
	if !p.health.answered.Load() {
		defer time.AfterFunc(patience, p.warnOfSilence).Stop()
	}
	var failure error
	for tries := 0; tries < triesPerPoint; {
		value, err := p.try(ctx, question, tries > 0)
		switch {
		case ctx.Err() != nil && err != nil:
			return 0, ctx.Err()
		case errors.Is(err, errRetired):
			continue
		case !errors.Is(err, errCrashed) && !errors.Is(err, errTimedOut):
			return value, err
		}
		if p.health.noteFailure(err) {
			p.logf("trying a point again: %v", err)
		}
		failure = err
		tries++
	}
	if !p.health.abandonPoint() {
		return 0, fmt.Errorf("no point has had an answer: %w", failure)
	}
	return math.NaN(), nil
}

// try puts the question to one process, which is kept only if it answers well:
// a late answer would be taken for that of the next point.
func (p *Program) try(ctx context.Context, question []byte, fresh bool) (float64, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	c, err := p.pool.take(p.Command, fresh)
	if err != nil {
		return 0, err
	}
	if p.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, p.Timeout)
		defer cancel()
	}

	spare := context.AfterFunc(ctx, c.kill)
	value, err := c.ask(question)
	if !spare() {
		err = p.timeoutError()
	}
	if err != nil {
		p.pool.discard(c)
		return 0, c.stderr.annotate(err)
	}
	p.health.answered.Store(true)
	p.pool.put(c)
	return value, nil
}

func (p *Program) timeoutError() error {
	if p.health.answered.Load() {
		return fmt.Errorf("%w after %v", errTimedOut, p.Timeout)
	}
	return fmt.Errorf("%w after %v: unless it needs longer, %s", errTimedOut, p.Timeout, flushAdvice)
}

func (p *Program) warnOfSilence() {
	if !p.health.answered.Load() {
		p.silent.Do(func() { p.logf("the program has not answered in %v: it may be slow, but %s", patience, flushAdvice) })
	}
}
