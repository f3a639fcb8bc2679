package remote

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

// maxErrorText is the most bytes of an error that reach the run.
const maxErrorText = 2000

// A solver turns tasks into results, with a worker's own objective.
type solver struct {
	objective fitness.Objective
	evaluator ability.Set // for points of dim coordinates
	dim       int
}

// solve gives width numbers for each point of a task.
func (s *solver) solve(ctx context.Context, task message, width int) message {
	numbers, err := s.evaluate(ctx, pointsOf(task), width)
	if err != nil {
		return failure(task, err)
	}
	result := task.reply(kindValues)
	result.numbers = numbers
	return result
}

func (s *solver) evaluate(ctx context.Context, points kernel.Matrix, width int) ([]float64, error) {
	err := s.prepare(points.Dim())
	if err != nil {
		return nil, err
	}
	numbers, done := make([]float64, points.Len()*width), 0
	if width == 1 {
		done, err = s.evaluator.Values(ctx, points, numbers)
	} else {
		done, err = s.simulate(ctx, points, width, numbers)
	}
	if err == nil && done != points.Len() {
		err = fmt.Errorf("the objective gave %d values for %d points", done, points.Len())
	}
	return numbers, err
}

func (s *solver) simulate(ctx context.Context, points kernel.Matrix, width int, numbers []float64) (int, error) {
	if s.evaluator.Outputs == nil {
		return 0, fmt.Errorf("the run needs %d outputs for each point, and this worker's objective gives only one", width)
	}
	outputs := kernel.NewMatrix(points.Len(), width)
	done, err := s.evaluator.Outputs(ctx, points, outputs)
	for i := range points.Len() {
		outputs.Load(i, numbers[i*width:])
	}
	return done, err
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
		s.evaluator, s.dim = ability.Of(evaluator), dim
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
