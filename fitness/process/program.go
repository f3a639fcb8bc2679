// Package process makes an objective of a program in any language.
//
// For each point the program reads one line of numbers with spaces between
// them. It answers with one line that holds one number, or nan for no value,
// and flushes its output. If the problem has further outputs, they follow on the
// same line. It should exit when its input ends. See docs/programs.md.
package process

import (
	"cmp"
	"errors"
	"fmt"
	"log"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// A Program is a [fitness.Objective] that keeps one process running for each
// thread that evaluates. Processes start when they are first needed, and end at
// [Program.Close]. A Program must not be changed or copied after its first use.
//
// After a crash or a time-out the point is tried again in a new process, and
// after three tries it ranks last. The run ends with a [*fitness.PointError] if
// the program cannot start, breaks the protocol, or fails at five points before
// it has answered any.
type Program struct {
	// Command is run by /bin/sh, or on Windows by cmd.exe.
	Command string

	// Timeout limits the wait for one answer, including the start of a new
	// process. Zero means no limit.
	Timeout time.Duration

	// Log is told of the first crash or time-out, and of a long wait for the
	// first answer. Nil means the standard logger.
	Log *log.Logger

	pool   pool
	health health
	silent sync.Once // guards the warning that nothing has answered

	cutShort atomic.Bool // by its context, the last time that a point was begun
}

// Failures counts what a [Program] has recovered from.
type Failures struct {
	Crashes   int // processes that ended without answering
	Timeouts  int // processes that were killed for taking too long
	Abandoned int // points that failed at every try, and so ranked last
}

// Evaluator implements [fitness.Objective].
func (p *Program) Evaluator(dim int, _ kernel.Backend) (fitness.Evaluator, error) {
	switch {
	case strings.TrimSpace(p.Command) == "":
		return nil, errors.New("the command is empty: name the program to run")
	case p.Timeout < 0:
		return nil, fmt.Errorf("the time-out must be zero or more, not %v", p.Timeout)
	}
	e := &evaluator{program: p, point: make([]float64, dim)}
	return &ability.Set{Values: e.values, PointsPerCall: 1, Outputs: e.outputs}, nil
}

// Failures returns the counts so far.
func (p *Program) Failures() Failures { return p.health.counts() }

// Close ends every process, and those that they started. An idle one first has
// its input closed, and a second to exit by itself, or 0.3 s if a context has
// cut the latest evaluation short. Close returns an error if a process turns
// out to have given more answers than it was asked for.
func (p *Program) Close() error {
	if p.cutShort.Load() {
		return p.pool.close(hurriedGrace)
	}
	return p.pool.close(exitGrace)
}

func (p *Program) logf(format string, args ...any) {
	cmp.Or(p.Log, log.Default()).Printf(format, args...)
}
