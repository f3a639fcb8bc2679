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

func (e *evaluator) values(ctx context.Context, points kernel.Matrix, values []float64) (int, error) {
	var answer [1]float64
	for i := range values {
		if err := e.answer(ctx, points, i, answer[:]); err != nil {
			return i, err
		}
		values[i] = answer[0]
	}
	return len(values), nil
}

func (e *evaluator) outputs(ctx context.Context, points, outputs kernel.Matrix) (int, error) {
	answer := make([]float64, outputs.Dim())
	for i := range points.Len() {
		if err := e.answer(ctx, points, i, answer); err != nil {
			return i, err
		}
		outputs.Store(i, answer)
	}
	return points.Len(), nil
}

// answer gets the outputs of point i.
func (e *evaluator) answer(ctx context.Context, points kernel.Matrix, i int, outputs []float64) error {
	points.Load(i, e.point)
	e.question = appendPoint(e.question[:0], e.point)
	e.program.cutShort.Store(false)
	err := e.program.evaluate(ctx, e.question, outputs)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		e.program.cutShort.Store(true)
		return ctx.Err()
	}
	return &fitness.PointError{Point: slices.Clone(e.point), Err: err}
}

// evaluate gets the outputs of one point, through crashes and time-outs. A retry
// gets a new process, so that the wear of an old one is not held against it.
func (p *Program) evaluate(ctx context.Context, question []byte, outputs []float64) error {
	if !p.health.answered.Load() {
		defer time.AfterFunc(patience, p.warnOfSilence).Stop()
	}
	var failure error
	for tries := 0; tries < triesPerPoint; {
		err := p.try(ctx, question, outputs, tries > 0)
		switch {
		case ctx.Err() != nil && err != nil:
			return ctx.Err()
		case errors.Is(err, errRetired):
			continue
		case !errors.Is(err, errCrashed) && !errors.Is(err, errTimedOut):
			return err
		}
		if p.health.noteFailure(err) {
			p.logf("trying a point again: %v", err)
		}
		failure = err
		tries++
	}
	if !p.health.abandonPoint() {
		return fmt.Errorf("no point has had an answer: %w", failure)
	}
	for k := range outputs {
		outputs[k] = math.NaN()
	}
	return nil
}

// try puts the question to one process, which is kept only if it answers well:
// a late answer would be taken for that of the next point.
func (p *Program) try(ctx context.Context, question []byte, outputs []float64, fresh bool) error {
	c, err := p.pool.take(ctx, p.Command, fresh)
	if err != nil {
		return err
	}
	if p.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, p.Timeout)
		defer cancel()
	}

	spare := context.AfterFunc(ctx, c.kill)
	err = c.ask(question, outputs)
	if !spare() {
		err = p.timeoutError()
	}
	if err != nil {
		p.pool.discard(c)
		return c.stderr.annotate(err)
	}
	p.health.answered.Store(true)
	p.pool.put(c)
	return nil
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
