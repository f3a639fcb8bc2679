package swarm

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
)

// particles is the state of a swarm, as a structure of arrays.
//
// A score is an objective value as kernel.Rank leaves it: lower is better, and
// +Inf is worst. The padding's scores are always +Inf, so it never wins.
type particles struct {
	x, v, best         kernel.Matrix
	scores, bestScores []float64
	streams            kernel.Streams

	// While these are set, the next iteration does not move the particles, but
	// draws their positions and velocities from these boxes.
	home, launch []kernel.Limit
}

// Streams 0 and up belong to particles. The others lie far beyond.
const (
	swarmStream = 1<<60 + iota
	topologyStream
)

var worstScore = math.Inf(1)

func newParticles(n int, sp *space, streams kernel.Streams) *particles {
	dim := sp.dim()
	return &particles{
		x: kernel.NewMatrix(n, dim), v: kernel.NewMatrix(n, dim), best: kernel.NewMatrix(n, dim),
		scores:     slices.Repeat([]float64{worstScore}, kernel.Padded(n)),
		bestScores: slices.Repeat([]float64{worstScore}, kernel.Padded(n)),
		streams:    streams, home: sp.home, launch: sp.launch,
	}
}

func (p *particles) len() int { return p.x.Len() }

func (p *particles) unplaced() bool { return p.home != nil }

// A record is the best of some evaluated points.
type record struct {
	position []float64
	score    float64
	index    int // among the points of its iteration, to settle ties
}

func newRecord(dim int) record { return record{position: make([]float64, dim), score: worstScore} }

func (r *record) exists() bool { return r.score < worstScore }

func (r *record) losesTo(score float64, index int) bool {
	return score < r.score || score == r.score && index < r.index
}

func (r *record) copyFrom(other *record) {
	copy(r.position, other.position)
	r.score, r.index = other.score, other.index
}
