package remote

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

// maxErrorText is the most bytes of an error that reach the run.
const maxErrorText = 2000

// A solver turns tasks into results, with a worker's own objective.
type solver struct {
	objective fitness.Objective
	evaluator fitness.Evaluator // for points of dim coordinates
	dim       int
}

func (s *solver) solve(ctx context.Context, task message) message {
	values, err := s.evaluate(ctx, pointsOf(task))
	if err != nil {
		return failure(task, err)
	}
	result := task.reply(kindValues)
	result.numbers = values
	return result
}

func (s *solver) evaluate(ctx context.Context, points kernel.Matrix) ([]float64, error) {
	if err := s.prepare(points.Dim()); err != nil {
		return nil, err
	}
	values := make([]float64, points.Len())
	done, err := s.evaluator.Evaluate(ctx, points, values)
	if err == nil && done != len(values) {
		err = fmt.Errorf("the objective gave %d values for %d points", done, len(values))
	}
	return values, err
}

func (s *solver) prepare(dim int) error {
	if dim == s.dim {
		return nil
	}
	backend, err := kernel.Select("auto")
	if err != nil {
		return err
	}
	evaluator, err := s.objective.Evaluator(dim, backend)
	if err == nil {
		s.evaluator, s.dim = evaluator, dim
	}
	return err
}

func pointsOf(task message) kernel.Matrix {
	dim := int(task.dim)
	points := kernel.NewMatrix(len(task.numbers)/dim, dim)
	for i := range points.Len() {
		points.Store(i, task.numbers[i*dim:(i+1)*dim])
	}
	return points
}

// failure describes an error to the run, and names the machine to look at.
func failure(task message, err error) message {
	m := task.reply(kindFailure)
	if at, ok := errors.AsType[*fitness.PointError](err); ok {
		m.numbers, err = at.Point, at.Err
	}
	host, _ := os.Hostname()
	text := fmt.Sprintf("on the worker %q: %v", host, err)
	m.text = strings.ToValidUTF8(text[:min(len(text), maxErrorText)], "")
	return m
}
