package local

import (
	"math"

	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A curvature is a BFGS estimate of the inverse Hessian.
type curvature interface {
	// reset forgets all, and leaves the identity.
	reset()

	// update learns that a step changed the gradient by change. It may overwrite both.
	update(step, change []float64)

	// apply sets dst to the product of the estimate and v.
	apply(dst, v []float64)

	persist(c *store.Codec)
}

// usable reports whether a pair shows positive curvature that rounding has not made up.
func usable(along, stepSquared, changeSquared float64) bool {
	return along > 1e-12*math.Sqrt(stepSquared)*math.Sqrt(changeSquared) && score.Finite(1/along) && score.Finite(changeSquared)
}

// A denseCurvature holds the whole matrix, and so learns a narrow valley for good.
type denseCurvature struct {
	kernels *linalg.Kernels
	inverse *linalg.Symmetric
	product []float64
}

func newDenseCurvature(k *linalg.Kernels, n int) *denseCurvature {
	return &denseCurvature{kernels: k, inverse: k.NewSymmetric(n), product: make([]float64, n)}
}

func (h *denseCurvature) reset() { h.inverse.SetIdentity(1) }

func (h *denseCurvature) apply(dst, v []float64) { h.inverse.MulVec(dst, v) }

func (h *denseCurvature) update(step, change []float64) {
	k := h.kernels
	along, squared := k.Dot(step, change), k.Dot(change, change)
	if !usable(along, k.Dot(step, step), squared) {
		return
	}
	h.inverse.MulVec(h.product, change)
	curved := k.Dot(h.product, change)

	// BFGS soon mends an estimate that is too large, and only slowly one that is too small.
	if shortfall := along / curved; shortfall > 1 && score.Finite(shortfall) {
		h.inverse.Scale(shortfall)
		k.Scale(h.product, shortfall)
		curved = along
	}
	k.Blend(h.product, -1/along, (1+curved/along)/(2*along), step)
	h.inverse.RankTwo(step, h.product)
}

func (h *denseCurvature) persist(c *store.Codec) {
	for i := range h.product {
		c.Floats(h.inverse.Row(i)[:len(h.product)])
	}
}

// A limitedCurvature holds only the last few pairs, as L-BFGS does.
type limitedCurvature struct {
	kernels        *linalg.Kernels
	steps, changes [tuning.CurvaturePairs][]float64
	inverses       [tuning.CurvaturePairs]float64 // of each pair's inner product
	scale          float64
	updates        int
}

func newLimitedCurvature(k *linalg.Kernels, n int) *limitedCurvature {
	h := &limitedCurvature{kernels: k}
	for i := range tuning.CurvaturePairs {
		vectors(n, &h.steps[i], &h.changes[i])
	}
	return h
}

func (h *limitedCurvature) reset() { h.updates, h.scale = 0, 1 }

func (h *limitedCurvature) update(step, change []float64) {
	k, i := h.kernels, h.updates%tuning.CurvaturePairs
	along, squared := k.Dot(step, change), k.Dot(change, change)
	if usable(along, k.Dot(step, step), squared) {
		copy(h.steps[i], step)
		copy(h.changes[i], change)
		h.inverses[i], h.scale, h.updates = 1/along, along/squared, h.updates+1
	}
}

func (h *limitedCurvature) apply(dst, v []float64) {
	var shares [tuning.CurvaturePairs]float64
	k, oldest := h.kernels, max(h.updates-tuning.CurvaturePairs, 0)
	copy(dst, v)
	for n := h.updates - 1; n >= oldest; n-- {
		i := n % tuning.CurvaturePairs
		shares[i] = float64(h.inverses[i] * k.Dot(h.steps[i], dst))
		k.AddScaled(dst, -shares[i], h.changes[i])
	}
	k.Scale(dst, h.scale)
	for n := oldest; n < h.updates; n++ {
		i := n % tuning.CurvaturePairs
		k.AddScaled(dst, math.FMA(-h.inverses[i], k.Dot(h.changes[i], dst), shares[i]), h.steps[i])
	}
}

func (h *limitedCurvature) persist(c *store.Codec) {
	store.Index(c, &h.updates, math.MaxInt)
	c.Float(&h.scale)
	c.Floats(h.inverses[:])
	c.Rows(h.steps[:]...)
	c.Rows(h.changes[:]...)
}
