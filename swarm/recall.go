package swarm

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/starling-pso/starling/swarm/internal/knowledge"
)

// recall spares the objective: a point that is near one in the knowledge base
// borrows its value. A borrowed value guides the swarm, but is never its result.
type recall struct {
	radius  float64
	bytes   float64
	weights string // as the user gave them

	base         *knowledge.Base // nil while the weights are being measured
	hits, misses int64
	point        []float64
}

func readRecall(a *algorithm, set *settings) *recall {
	_, hasRadius := set.lookup("radius")
	wanted := hasRadius || a.knowledgeFile
	choices := []string{"false", "true"}
	if wanted || a.orthogonal {
		slices.Reverse(choices)
	}
	if set.choice("knowledge", choices...) == "false" {
		if wanted {
			set.reject("knowledge", "true, since a radius or a file for the knowledge base is named")
		}
		return nil
	}

	// Among records that are about a radius apart, a lookup has to scan most. So
	// a base that nobody asked for, beside what may be a cheap objective, is small
	// and timid.
	mebibytes, radius := 1.0, 1e-9
	if _, asked := set.given["knowledge"]; asked || wanted {
		mebibytes, radius = 256, 1e-6
	}
	r := &recall{radius: set.number("radius", radius, 0, 1e50), bytes: set.number("memory", mebibytes, 0.01, 1e6) * (1 << 20)}
	r.weights, _ = set.lookup("weights")
	return r
}

// prepare settles the weights, or sends the swarm to measure them.
func (r *recall) prepare(s *Swarm) error {
	dim := s.space.dim()
	r.point = make([]float64, dim)
	switch r.weights {
	case "", "box":
		r.open(s, s.space.scales)
		return nil
	case "sensitivity":
		if dim > maxSensitivityDim {
			return fmt.Errorf("weights=sensitivity takes at most %d variables, not %d", maxSensitivityDim, dim)
		}
		s.errand = &sensitivity{}
		return nil
	}

	var scales []float64
	for text := range strings.SplitSeq(r.weights, ",") {
		weight, ok := parseBetween(strings.TrimSpace(text), 0, math.MaxFloat64)
		if !ok {
			return fmt.Errorf("the setting weights=%s must be box, sensitivity, or numbers from 0 up with commas between", r.weights)
		}
		scales = append(scales, math.Sqrt(weight))
	}
	if len(scales) == 1 {
		scales = slices.Repeat(scales, dim)
	}
	if len(scales) != dim {
		return fmt.Errorf("there are %d weights for %d variables", len(scales), dim)
	}
	r.open(s, scales)
	return nil
}

// open keeps different whole numbers out of each other's reach, at any radius.
func (r *recall) open(s *Swarm, scales []float64) {
	scales = slices.Clone(scales)
	for d, kind := range s.space.kinds {
		if kind == Integer {
			scales[d] = 1e100
		}
	}
	r.base = knowledge.New(s.backend, scales, knowledge.Capacity(r.bytes, len(scales)))
}

// currentRadius shrinks from epoch to epoch, and ends as the one that was set.
func (r *recall) currentRadius(s *Swarm) float64 {
	e := &s.algorithm.epochs
	return r.radius * float64(e.count) / float64(e.at(s.iteration, s.algorithm.horizon))
}

// borrow scores the batch's points that are near a record.
func (r *recall) borrow(s *Swarm) {
	const lookupNanos = 1000
	n := len(s.batch.scores)
	s.inParallel(n, min(n/64+1, 64), s.pace.threadsFor(float64(n)*lookupNanos), (*worker).borrow)
	for _, w := range s.workers {
		r.hits, r.misses, w.hits, w.misses = r.hits+w.hits, r.misses+w.misses, 0, 0
	}
}

func (w *worker) borrow(lo, hi int) {
	s := w.swarm
	r, b := s.algorithm.recall, &s.batch
	radius := r.currentRadius(s)
	if s.onErrand { // a polish is after the very digits that a radius would blur
		radius = 0
	}
	for i := lo; i < hi; i++ {
		if isStart := s.iteration < 0 && i < len(s.space.starts); isStart || !math.IsNaN(b.scores[i]) {
			continue
		}
		b.points.Load(i, w.point)
		s.space.snap(w.point)
		if score, ok := r.base.Nearest(&w.search, w.point, radius); ok {
			b.scores[i] = score
			w.hits++
		} else {
			w.misses++
		}
	}
}

// remember records the points of the batch that were evaluated.
func (r *recall) remember(s *Swarm) {
	b := &s.batch
	for _, i := range b.listed {
		b.points.Load(i, r.point)
		s.space.snap(r.point)
		r.base.Add(r.point, b.scores[i])
	}
}
