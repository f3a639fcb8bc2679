package evaluation

import (
	"context"

	"github.com/starling-pso/starling/internal/derivative"
)

// Linearizes reports whether the problem is to minimise a sum of squares whose
// Jacobian is known, without constraints.
func (s *Scorer) Linearizes() bool {
	_, ok := s.workers[0].evaluator.(derivative.Linearizer)
	return ok && s.Sign > 0 && len(s.Constraints) == 0
}

// Linearize finds the factor of the Jacobian at the first few points, and returns
// how many. Each counts as an evaluation, and leaves the budget room for one more.
func (s *Scorer) Linearize(points [][]float64, factors [][][]float64) (done int) {
	const pointsPerColumn = 8 // roughly, in cost
	n := int(max(min(int64(len(points)), s.Limits.Affordable(s.Tally)-1), 0))
	threads := s.Pool.ThreadsToEvaluate(n * pointsPerColumn * s.Space.Dim())
	s.err = s.hire(min(threads, n))
	if n == 0 || s.err != nil {
		return 0
	}
	s.Tally.Evaluations += int64(n)
	s.Pool.Run(n, 1, threads, func(worker, i, _ int) {
		linearizer := s.workers[worker].evaluator.(derivative.Linearizer)
		_ = linearizer.Linearize(context.Background(), points[i], factors[i]) // only the context can fail it
	})
	return n
}
