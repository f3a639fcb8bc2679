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

// reset makes n particles that have yet to be placed. It reuses the storage of
// as many.
func (p *particles) reset(n int, sp *space, streams kernel.Streams) {
	if dim := sp.dim(); n != p.len() {
		p.x, p.v, p.best = kernel.NewMatrix(n, dim), kernel.NewMatrix(n, dim), kernel.NewMatrix(n, dim)
		p.scores, p.bestScores = make([]float64, kernel.Padded(n)), make([]float64, kernel.Padded(n))
	}
	fill(p.scores, worstScore)
	fill(p.bestScores, worstScore)
	p.streams, p.home, p.launch = streams, sp.home, sp.launch
}

// record returns a copy of particle i's best.
func (p *particles) record(i int) record {
	r := record{position: make([]float64, p.x.Dim()), score: p.bestScores[i], index: i}
	p.best.Load(i, r.position)
	return r
}

func (p *particles) len() int { return p.x.Len() }

func (p *particles) unplaced() bool { return p.home != nil }

// A record is the best of some evaluated points.
type record struct {
	position []float64
	score    float64
	value    float64 // the objective's own
	index    int     // among the points of its iteration, to settle ties
}

func newRecord(dim int) record { return record{position: make([]float64, dim), score: worstScore} }

func (r *record) exists() bool { return r.score < worstScore }

func (r *record) losesTo(score float64, index int) bool {
	return score < r.score || score == r.score && index < r.index
}

func (r *record) copyFrom(other *record) {
	copy(r.position, other.position)
	r.score, r.value, r.index = other.score, other.value, other.index
}

// takeBest becomes the best of some points, if that is better, and says if it is.
func (r *record) takeBest(points kernel.Matrix, scores []float64) bool {
	i := slices.Index(scores, slices.Min(scores))
	if scores[i] >= r.score {
		return false
	}
	points.Load(i, r.position)
	r.score = scores[i]
	return true
}
