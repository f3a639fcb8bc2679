package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/starling-pso/starling/cmd/starling/internal/number"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm"
)

// An Identity says which of a study's runs one is.
type Identity struct {
	Index     int    `json:"index"`
	Function  string `json:"function"`
	Algorithm string `json:"algorithm"`
	Seed      uint64 `json:"seed"`
}

// An Outcome is the part of a run that does not depend on the machine.
type Outcome struct {
	Identity
	BestF       number.Float `json:"best_f"`
	Iterations  int          `json:"iterations"`
	Evaluations int64        `json:"evaluations"`
	Stop        swarm.Reason `json:"stop"`
	Digest      string       `json:"digest"`
}

// A Run is one finished run. It is stored as JSON.
type Run struct {
	Outcome
	Instance string       `json:"instance"` // the function's full name
	Minimum  number.Float `json:"minimum"`  // the function's known one, which a source lacks
	BestX    []float64    `json:"best_x"`
	Seconds  float64      `json:"seconds"`
	History  []Sample     `json:"history"`
	Edition  int          `json:"edition,omitempty"` // of auto or the polish, if it used one
}

// edition is raised by each release whose auto or polish searches differently. The first had none.
const edition = 3

// A Sample is a run's best so far.
type Sample struct {
	Iteration   int          `json:"iteration"`
	Evaluations int64        `json:"evaluations"`
	BestF       number.Float `json:"best_f"`
}

const historyLength = 64

// Execute does the runs with the given indices, one on each core or GPU, and passes each
// to done as it ends. Calls of done do not overlap.
func (s *Study) Execute(ctx context.Context, indices []int, done func(Run) error) error {
	cores := cmp.Or(s.machine.Threads, runtime.GOMAXPROCS(0))
	slots := cores
	if s.usesGPUs() { // one run on each, so that it has the device's memory
		slots = s.machine.GPUs
	}
	free := make(chan int, slots)
	for slot := range slots {
		free <- slot
	}

	group, groupCtx := errgroup.WithContext(ctx)
	var mu sync.Mutex
	for _, index := range indices {
		slot := <-free
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			defer func() { free <- slot }()
			run, err := s.run(groupCtx, index, max(cores/min(slots, len(indices)), 1), slot%max(s.machine.GPUs, 1))
			if err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			return done(run)
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

func (s *Study) usesGPUs() bool {
	backend := cmp.Or(s.machine.Backend, "auto")
	return s.machine.GPUs > 0 && (backend == "cuda" || backend == "auto" && device.Worthwhile(s.Particles, s.Dim, 1))
}

func (s *Study) run(ctx context.Context, index, threads, gpu int) (Run, error) {
	function, algorithm, _ := s.locate(index)
	id, options := s.Identify(index), s.options[algorithm]
	options.Seed, options.Threads, options.Device, options.History = id.Seed, threads, gpu, historyLength
	result, err := swarm.Minimize(ctx, s.problems[function], &options)
	if err != nil && !errors.Is(err, swarm.ErrNoFiniteValue) {
		return Run{}, fmt.Errorf("%s on %s, seed %d: %w", id.Algorithm, id.Function, id.Seed, err)
	}
	for _, warning := range result.Warnings {
		if strings.HasPrefix(warning, device.FallbackWarning) && s.machine.WarnOfFallback != nil {
			s.warned.Do(func() { s.machine.WarnOfFallback(warning) })
		}
	}
	run := Run{
		Outcome:  Outcome{id, number.Float(result.F), result.Iterations, result.Evaluations, result.Stop, result.Digest},
		Instance: s.names[function], Minimum: number.Float(s.minima[function]),
		BestX: result.X, Seconds: result.Elapsed.Seconds(),
	}
	if polished, _ := strconv.ParseBool(options.Settings["polish"]); polished || result.Algorithm == "auto" {
		run.Edition = edition
	}
	for _, sample := range result.History {
		run.History = append(run.History, Sample{sample.Iteration, sample.Evaluations, number.Float(sample.F)})
	}
	return run, nil
}

// Shard returns the indices of part i of n, counting from 1. The parts take the
// runs in turn, so each gets its share of the slow ones.
func (p *Plan) Shard(i, n int) (indices []int) {
	for index := i - 1; index < p.Size(); index += n {
		indices = append(indices, index)
	}
	return indices
}
