package local

import (
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/qr"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// adaptive polishes any objective. It samples a cloud about a point, and learns
// the cloud's size and shape from the samples' ranks, as in Hansen's CMA-ES. Since
// it only needs ranks, kinks, noise and constraints do not trouble it.
type adaptive struct {
	problem *Problem
	free    []int     // the variables that can move
	units   []float64 // the cloud's first spread in each of them
	mean    []float64 // which is free to pass a wall: samples are mirrored back
	sigma   float64
	shape   shape

	rates
	sizePath, shapePath []float64

	// The generation in progress: its draws, and those shaped.
	draws, steps [][]float64
	points       kernel.Matrix
	order        []score.Ranked
	drawn, moved []float64 // their weighted means

	age, improvedAt, flatFor int
	record                   float64 // the lowest median of any generation
}

// rates are the usual learning rates for a dimension and a population.
type rates struct {
	weights                  []float64 // of the better half
	mass                     float64   // their effective number
	size, sizeDamping, trail float64
	rankOne, rankMany        float64
}

func newRates(dim, samples int, diagonal bool) rates {
	r, n, total := rates{weights: make([]float64, samples/2)}, float64(dim), 0.0
	for i := range r.weights {
		r.weights[i] = kernel.Log(float64(samples+1) / float64(2*i+2))
		total += r.weights[i]
	}
	for i := range r.weights {
		r.weights[i] /= total
	}
	r.mass = 1 / qr.Dot(r.weights, r.weights)
	r.size = (r.mass + 2) / (n + r.mass + 5)
	r.sizeDamping = 1 + r.size + max(0, math.Sqrt(4*(r.mass-1)/(n+1))-2)
	r.trail = (4 + r.mass/n) / (n + 4 + 2*r.mass/n)
	speed := 2.0
	if diagonal { // there is less to learn
		speed *= (n + 2) / 3
	}
	r.rankOne = speed / math.FMA(n+1.3, n+1.3, r.mass)
	r.rankMany = min(1-r.rankOne, speed*(r.mass-1.75+1/r.mass)/math.FMA(n+2, n+2, r.mass))
	return r
}

// LeastSamples is the usual population for a dimension.
func LeastSamples(dim int) int { return 4 + int(3*kernel.Log(float64(dim))) }

// NewCloud starts at a position, with a spread for each variable. It returns nil if
// no variable can move.
func NewCloud(p *Problem, position, spreads []float64, samples int) Search {
	if !p.Space.CanMove() {
		return nil
	}
	return newAdaptive(p, position, spreads, samples)
}

func newAdaptive(p *Problem, position, spreads []float64, samples int) *adaptive {
	sp := p.Space
	a := &adaptive{problem: p, sigma: 1, record: score.Worst, points: kernel.NewMatrix(samples, sp.Dim()), order: make([]score.Ranked, samples)}
	for i := range samples {
		a.points.Store(i, position)
	}
	for d, limit := range sp.Limits {
		if limit.Lower < limit.Upper {
			a.free, a.units, a.mean = append(a.free, d), append(a.units, spreads[d]), append(a.mean, position[d])
		}
	}
	n := len(a.free)
	a.shape = newShape(n)
	a.rates = newRates(n, samples, n > MaxFullShape)
	rows := slices.Collect(slices.Chunk(make([]float64, (2*samples+4)*n), n))
	a.sizePath, a.shapePath, a.drawn, a.moved, a.draws, a.steps = rows[0], rows[1], rows[2], rows[3], rows[4:4+samples], rows[4+samples:]
	return a
}

func (a *adaptive) Propose() kernel.Matrix {
	for i, draw := range a.draws {
		for j := range draw {
			// A triangular variate serves as well as a normal one, at a tenth of the cost.
			const unitVariance = 2.449489742783178 / (1 << 32) // √6
			word := a.problem.Random.Uint64()
			draw[j] = float64(int64(word>>32)-int64(uint32(word))) * unitVariance
		}
		a.shape.apply(a.steps[i], draw)
		for j, d := range a.free {
			x := a.sample(i, j)
			if limit := &a.problem.Space.Limits[d]; !(x >= limit.Lower && x <= limit.Upper) {
				x, _ = a.problem.Space.Mirror(d, x)
			}
			a.points.Set(i, d, x)
		}
	}
	return a.points
}

// sample returns free variable j of sample i, before any mirroring.
func (a *adaptive) sample(i, j int) float64 {
	return math.FMA(a.sigma*a.units[j], a.steps[i][j], a.mean[j])
}

func (a *adaptive) Accept(points kernel.Matrix, scores []float64) (finished bool) {
	for i, own := range scores {
		a.order[i] = score.Ranked{Score: own, Index: i}
	}
	slices.SortFunc(a.order, score.Ranked.Compare)
	a.age++
	a.recentre(points)
	return !a.adapt() || a.settled()
}

// recentre moves the mean to that of the better samples.
func (a *adaptive) recentre(points kernel.Matrix) {
	clear(a.drawn)
	clear(a.moved)
	for k, weight := range a.weights {
		qr.AddScaled(a.drawn, weight, a.draws[a.order[k].Index])
		qr.AddScaled(a.moved, weight, a.steps[a.order[k].Index])
	}
	repaired := a.problem.Repairs
	for j, d := range a.free {
		shift := float64(a.sigma * a.units[j] * a.moved[j])
		for k := 0; repaired && k < len(a.weights); k++ { // follow them onto the constraints
			i := a.order[k].Index
			x, direction := a.problem.Space.Mirror(d, a.sample(i, j))
			shift = math.FMA(a.weights[k]*direction, points.At(i, d)-x, shift)
		}
		a.mean[j] += shift
	}
}

// adapt updates the cloud's size and shape, and reports whether it still has one.
func (a *adaptive) adapt() bool {
	fade := func(path []float64, rate float64, step []float64) {
		qr.Scale(path, 1-rate)
		qr.AddScaled(path, math.Sqrt(rate*(2-rate)*a.mass), step)
	}
	fade(a.sizePath, a.size, a.drawn)
	stride := qr.Dot(a.sizePath, a.sizePath) / float64(len(a.free)) // 1 for a random walk
	if stride > 2+4/float64(len(a.free)+1) {                        // the size is still catching up
		clear(a.moved)
	}
	fade(a.shapePath, a.trail, a.moved)
	a.sigma *= kernel.Exp(min(a.size/a.sizeDamping*(stride-1)/2, 1))

	a.shape.scale(1 - a.rankOne - a.rankMany)
	a.shape.add(a.rankOne, a.shapePath)
	for k, weight := range a.weights {
		a.shape.add(a.rankMany*weight, a.steps[a.order[k].Index])
	}
	// The shape changes slowly in many dimensions, and factoring it is cubic.
	every := int(0.1/((a.rankOne+a.rankMany)*float64(len(a.free)))) + 1
	return a.age%every != 0 || a.shape.factorise()
}

// settled reports whether the samples have long been alike, or no better.
func (a *adaptive) settled() bool {
	n, samples := len(a.free), len(a.order)
	best, median := a.order[0].Score, a.order[samples/2].Score
	a.flatFor++
	if median != best && !score.Close(best, median, 1e-14) {
		a.flatFor = 0
	}
	if median < a.record {
		a.record, a.improvedAt = median, a.age
	}

	// A minimum of zero at zero could be approached until the numbers run out.
	widest := a.sigma * math.Sqrt(a.shape.widest())
	return a.flatFor >= 5 || a.age-a.improvedAt > 40+60*n/samples || !(widest > 1e-15 && widest < 1e100) ||
		a.age > 1000+min(400*n*n/samples, 100_000)
}

func (a *adaptive) Persist(c *store.Codec) {
	dim := a.problem.Space.Dim()
	samples := c.Count(len(a.order), dim)
	if c.Reading() {
		if !c.Require(samples >= 2 && a.problem.Space.CanMove()) {
			return
		}
		*a = *newAdaptive(a.problem, make([]float64, dim), make([]float64, dim), samples)
	}
	c.Float(&a.sigma, &a.record)
	store.Int(c, &a.age, &a.improvedAt, &a.flatFor)
	for _, values := range slices.Concat([][]float64{a.units, a.mean, a.sizePath, a.shapePath, a.points.Data()}, a.draws, a.steps, a.shape.rows()) {
		c.Floats(values)
	}
}
