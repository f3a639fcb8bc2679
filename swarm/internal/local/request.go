package local

import (
	"math"

	"github.com/starling-pso/starling/internal/kernels/qr"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A Want says what a search needs to know about its positions.
type Want uint8

// Only for Scores may positions be repaired, or borrow from the knowledge base.
const (
	Scores    Want = iota
	Fresh          // scores
	Outputs        // scores, and in Outputs the objective's own score and each constraint's value
	Gradients      // in Outputs, by the decoded point
	Jacobians      // as Factors, by the decoded point
	Slopes         // of the objective and of each constraint, at one position, by the decoded point
	wants
)

// Derivative reports whether it is something other than the objective's values.
func (w Want) Derivative() bool { return w >= Gradients }

// A Request is positions, and room for what is wanted there.
type Request struct {
	Want      Want
	Positions kernel.Matrix
	Scores    []float64 // NaN for a position that is still to be answered
	Outputs   kernel.Matrix
	Factors   [][][]float64 // see ability.Set.Linearize
	Slopes    [][]float64

	// Effort is the search's own work on the answer, as a number of evaluations, if that is much.
	Effort int

	positions, outputs []float64 // storage
}

// Reset makes room for n positions, which the caller then sets.
func (r *Request) Reset(p *Problem, want Want, n int) {
	r.Refer(want, matrixIn(&r.positions, n, p.dim()))
	r.reserveAnswers(p)
}

// Refer asks for scores at positions that are stored elsewhere.
func (r *Request) Refer(want Want, positions kernel.Matrix) {
	r.Want, r.Positions, r.Scores = want, positions, slice.Resize(r.Scores, positions.Len())
	slice.Fill(r.Scores, math.NaN())
}

// copies asks about n copies of a position, which the caller may then vary.
func (r *Request) copies(p *Problem, want Want, position []float64, n int) {
	r.Reset(p, want, n)
	p.kernels().Fill(r.Positions, position)
}

func (r *Request) reserveAnswers(p *Problem) {
	switch n := r.Positions.Len(); r.Want {
	case Outputs:
		r.Outputs = matrixIn(&r.outputs, n, 1+len(p.Constraints))
	case Gradients:
		r.Outputs = matrixIn(&r.outputs, n, p.dim())
	case Jacobians:
		for len(r.Factors) < n {
			r.Factors = append(r.Factors, qr.NewFactor(p.dim()+1))
		}
	case Slopes:
		for len(r.Slopes) <= len(p.Constraints) {
			r.Slopes = append(r.Slopes, make([]float64, p.dim()))
		}
	}
}

func matrixIn(storage *[]float64, n, dim int) kernel.Matrix {
	size := kernel.Padded(n) * dim
	if len(*storage) < size {
		*storage = kernel.NewMatrix(n, dim).Data()
	}
	return kernel.MatrixOf((*storage)[:size], n, dim)
}

// Persist stores or loads a request that is being answered.
func (r *Request) Persist(c *store.Codec, p *Problem) {
	store.Index(c, &r.Want, int(wants))
	c.Matrix(&r.Positions, p.dim())
	n := r.Positions.Len()
	if !c.Require(n > 0 && (r.Want != Gradients && r.Want != Slopes || p.HasGradients) && (r.Want != Jacobians || p.HasJacobians)) {
		return
	}
	r.Scores = slice.Resize(r.Scores, n)
	c.Floats(r.Scores)
	store.Int(c, &r.Effort)
	r.reserveAnswers(p)
	switch r.Want {
	case Outputs, Gradients:
		c.Floats(r.Outputs.Data())
	case Slopes:
		c.Rows(r.Slopes...)
	case Jacobians:
		for _, factor := range r.Factors[:n] {
			c.Rows(factor...)
		}
	}
}
