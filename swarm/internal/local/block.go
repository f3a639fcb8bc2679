package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A Block runs an ordinary search over some of the variables, while the others stay as they
// are in a context. It works in turns: each begins with [Block.BeginTurn], and then finishes
// as any search does.
type Block struct {
	Variables []int
	Method    Method

	// Gain is that of the last turn. Promise is what a turn of the usual length may gain next.
	Gain, Promise float64

	problem, part *Problem
	source        *random.Source
	search        Search  // of the part, or nil if none is under way
	request       Request // of the part
	thorough      bool    // the last scan has found other dips
	restarts      int
	weight        float64 // the scatter of its first cloud's first scores

	context []float64    // between turns, only a descent keeps it
	best    score.Record // of the part, in that context
	filled  int          // positions of the turn's request that hold the context

	// Of the turn.
	used                int
	before, firstMedian float64
}

// A Method is the search that a block runs.
type Method uint8

// The methods.
const (
	Descending Method = iota
	Scanning
	Sampling
	methods
)

// NewBlock returns one that promises everything, until it has had a turn.
func NewBlock(p *Problem, variables []int, method Method, source *random.Source) *Block {
	b := &Block{Variables: variables, Method: method, Promise: score.Worst, source: source.Split()}
	b.best = score.NewRecord(len(variables))
	b.attach(p)
	return b
}

func (b *Block) attach(p *Problem) {
	b.problem = p
	b.part = &Problem{Space: p.Space.Part(b.Variables), Backend: p.Backend, Sign: p.Sign, Share: p.Share, Incumbent: score.Worst, paced: true}
}

// BeginTurn takes the best point so far. A cloud needs only ranks, so it carries on in that
// context. A descent compares scores, so it keeps its own, unless others have moved its variables.
func (b *Block) BeginTurn(best *score.Record) {
	own := slice.Pick(best.Position, b.Variables)
	if b.Method != Sampling && !slices.Equal(own, b.best.Position) {
		b.search = nil
	}
	if b.search == nil || b.context == nil {
		b.context, b.best = slices.Clone(best.Position), score.Record{Position: own, Score: best.Score}
	}
	if b.search == nil {
		b.search = b.newSearch()
	}
	b.filled, b.used, b.before = 0, 0, b.best.Score
}

func (b *Block) newSearch() Search {
	switch b.Method {
	case Descending:
		return NewDescent(b.part, Once(b.part, b.best.Position), false)
	case Scanning:
		return NewAxes(b.part, &b.best, b.thorough || b.part.HasIntegers(), b.source)
	}
	spreads := make([]float64, len(b.Variables))
	for d, x := range b.best.Position {
		spreads[d] = tuning.BlockSpread * b.part.Space.Unit(d, x)
	}
	return NewCloud(b.part, b.best.Position, spreads, b.samples(b.restarts), b.source)
}

func (b *Block) samples(restarts int) int {
	most := max(tuning.MostInBlockRequest/b.problem.dim()&^(kernel.Lanes-1), tuning.BlockSamples)
	return min(tuning.BlockSamples<<(2*restarts), most)
}

// Hope returns what a larger cloud is taken to promise, given the best score, or 0 if there is none to try.
func (b *Block) Hope(best float64) float64 {
	if b.Method != Sampling || b.restarts == tuning.MostBlockRestarts {
		return 0
	}
	return math.Ldexp(tuning.RestartHope*min(b.weight, math.Abs(best)), -2*b.restarts)
}

// Restart makes its next turn begin that cloud.
func (b *Block) Restart() { b.search, b.restarts, b.Promise = nil, b.restarts+1, score.Worst }

// Spent reports whether its cloud has ended, so that a turn would begin another, from afar.
func (b *Block) Spent() bool {
	return b.Method == Sampling && b.search == nil && b.Promise < score.Worst
}

// Apply sets its variables in a position to the best of its last turn.
func (b *Block) Apply(position []float64) {
	for j, d := range b.Variables {
		position[d] = b.best.Position[j]
	}
}

// Largest implements [Search].
func (b *Block) Largest() int {
	if b.search == nil {
		return 0
	}
	return b.search.Largest()
}

// Propose implements [Search]. Within a turn, only its own rows of the request change.
func (b *Block) Propose(r *Request) {
	b.search.Propose(&b.request)
	points := b.request.Positions
	if r.Reset(b.problem, Scores, points.Len()); points.Len() > b.filled {
		b.problem.kernels().Fill(r.Positions, b.context)
		b.filled = points.Len()
	}
	type row = [kernel.Lanes]float64
	for first := 0; first < points.Len(); first += kernel.Lanes {
		from, to := points.Data()[first*points.Dim():], r.Positions.Data()[first*b.problem.dim():]
		for j, d := range b.Variables {
			*(*row)(to[d*kernel.Lanes:]) = row(from[j*kernel.Lanes:])
		}
	}
}

// Accept implements [Search].
func (b *Block) Accept(r *Request) (finished bool) {
	copy(b.request.Scores, r.Scores)
	b.best.TakeBest(b.request.Positions, r.Scores)
	ended := b.search.Accept(&b.request)

	// A cloud gains nothing until it has closed in, so it is judged by its own scores.
	prospect := 0.0
	if cloud, ok := b.search.(*Cloud); ok {
		median, scatter := cloud.cloud.Median(), cloud.cloud.Median()-cloud.cloud.Best()
		if b.used == 0 {
			b.firstMedian = median
		}
		if b.weight == 0 && score.Finite(scatter) {
			b.weight = scatter
		}
		if !ended && b.firstMedian < score.Worst && median < score.Worst {
			prospect = tuning.ProspectShare * max(scatter, b.firstMedian-median)
		}
	}

	b.used += len(r.Scores)
	if !ended && (b.Method == Scanning || b.used < max(tuning.TurnEvaluations, tuning.TurnGradients*len(b.Variables))) {
		return false
	}
	b.endTurn(ended, prospect)
	return true
}

func (b *Block) endTurn(ended bool, prospect float64) {
	const rounding = 1e-13 // of a score, which may have hidden that much
	b.Gain = b.before - b.best.Score
	gain := b.Gain * tuning.TurnEvaluations / float64(max(b.used, tuning.TurnEvaluations))
	if axes, ok := b.search.(*Axes); ok {
		b.thorough = axes.Moved
	}
	if ended && b.Method == Sampling || b.Method == Scanning && !b.thorough {
		gain = 0
	}
	b.Promise = min(max(gain, prospect, rounding*math.Abs(b.best.Score)), math.MaxFloat64)
	if ended {
		b.search, b.request = nil, Request{}
	}
	if ended || b.Method == Sampling {
		b.context = nil
	}
}

// Persist implements [Search].
func (b *Block) Persist(c *store.Codec, p *Problem) {
	p.persistVariables(c, &b.Variables)
	if c.Reading() {
		b.attach(p)
	}
	store.Index(c, &b.Method, int(methods))
	if !c.Require(b.part.Space.HasContinuous() || b.Method == Scanning && b.part.Space.CanMove()) {
		return
	}
	store.Index(c, &b.restarts, tuning.MostBlockRestarts+1)
	store.Int(c, &b.used)
	c.Flags(&b.thorough)
	c.Float(&b.Gain, &b.Promise, &b.weight, &b.before, &b.firstMedian)
	persistSource(c, &b.source)
	b.best.Persist(c, len(b.Variables))
	if !c.Bool(b.search != nil) {
		return
	}
	if c.Bool(b.context != nil) {
		b.context = slice.Resize(b.context, p.dim())
		c.Floats(b.context)
	}
	Persist(c, b.part, &b.search)
	if c.Bool(b.request.Positions.Len() > 0) {
		b.request.Persist(c, b.part)
	}
}
