package move

import (
	"math"

	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/internal/kernels/linalg"
	"github.com/starling-pso/starling/internal/kernels/moves"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/engine"
	"github.com/starling-pso/starling/swarm/internal/parallel"
	"github.com/starling-pso/starling/swarm/internal/random"
	"github.com/starling-pso/starling/swarm/internal/settings"
)

// cso is the competitive swarm of Cheng and Jin. Particles meet in random pairs. The winner
// stays as it is, and the loser takes
//
//	v = r1*v + r2*(winner - x) + phi*r3*(the swarm's mean - x)
//
// A contest leaves its loser in the first half of the swarm, so only that half moves.
type cso struct {
	toMean, toWinner float64
	pairing          device.Pairing

	swarm       *engine.Swarm
	mean        mean
	means       kernel.Matrix // a block of copies
	restWinners kernel.Matrix // of the pairs beyond the bulk
	restPicks   [mostRest]int
	spares      [][]float64 // a tile for each thread
	mixTask     parallel.Task
}

// mostRest bounds the pairs beyond the bulk.
const mostRest = 2 * kernel.Lanes

// CSO builds that rule.
func CSO(c *Config, set *settings.Reader) engine.Rule {
	if !c.ParticlesGiven { // in whole tiles of pairs
		c.Particles = 2 * kernel.Lanes * min(max(int(math.Round(math.Sqrt(float64(c.Dim)))), 4), 64)
	}
	c.Resting, c.ExtraPoints = c.Particles-device.Pairs(c.Particles), 1.0/(device.SumTiles-1)-1 // the sums, and no bests
	return NewCSO(c.Scale*set.Number("phi", UsualPhi(c.Particles, c.Dim), 0, MaxCoefficient), c.Scale)
}

// NewCSO returns the rule with given pulls to the mean and to the winner, for a swarm of any
// size. In the paper those are phi and 1, and the step's inertia, which scales r1, is 1.
func NewCSO(toMean, toWinner float64) engine.Rule {
	c := &cso{toMean: toMean, toWinner: toWinner}
	c.mixTask = c.mixTiles
	return c
}

// UsualPhi returns the default pull to the mean. Without enough of it a large swarm hardly
// contracts, and with too much a small one collapses. docs/algorithms.md has the evidence.
func UsualPhi(particles, dim int) float64 {
	needsNone := 10 * kernel.Pow(float64(max(dim, 1)), 1.0/3) // particles
	return min(max(0.085*kernel.Log(float64(particles)/needsNone), 0), 0.5)
}

func (*cso) Needs(*engine.Swarm) engine.Needs { return engine.Needs{NoBests: true} }

func (*cso) Coming(s *engine.Swarm) (movers int, stepwise bool) { return device.Pairs(s.Len()), true }

func (c *cso) SetUpDevice(_ *engine.Swarm, setup *device.Setup) {
	setup.Rule, setup.Cognitive, setup.Social = device.CSO{}, c.toMean, c.toWinner
}

func (c *cso) StepOnDevice(s *engine.Swarm, step *engine.Step, to *device.Step) {
	c.pair(s.Len(), step.Random)
	to.Pairing = &c.pairing
}

func (c *cso) pair(n int, source *random.Source) {
	p := &c.pairing
	*p = device.NewPairing(n)
	p.Key, p.MixStride, p.MeetStride = source.Uint64(), source.CoprimeTo(p.Tiles), source.CoprimeTo(p.Tiles)
}

// Begin mixes the halves, and holds the contests that do not go by tiles.
func (c *cso) Begin(s *engine.Swarm, step *engine.Step) {
	p, dim := &c.pairing, s.X.Dim()
	if c.swarm != s {
		c.swarm, c.means, c.restWinners = s, newBlock(s), kernel.NewMatrix(mostRest, dim)
	}
	c.pair(s.Len(), step.Random)
	if c.toMean != 0 {
		linalg.For(s.Backend).Fill(c.means, c.mean.find(s))
	}
	if p.Tiles > 0 {
		threads := s.Pool.ThreadsToCopy(s.Len() * dim)
		for len(c.spares) < threads {
			c.spares = append(c.spares, linalg.NewVector(kernel.Lanes*dim))
		}
		s.Pool.Run(p.Bulk(), s.Block, threads, c.mixTask)
	}
	for i, j := range p.MixRest {
		s.Swap(i, j)
	}

	for i := p.Bulk(); i < p.Pairs; i++ {
		j := p.Rival(i)
		if s.Scores[i] < s.Scores[j] {
			s.Swap(i, j)
		}
		c.restPicks[i-p.Bulk()] = j
	}
	rest := c.restWinners.Slice(0, p.Pairs-p.Bulk())
	s.Backend.Gather(rest, s.X, c.restPicks[:kernel.Padded(rest.Len())])
}

func (c *cso) mixTiles(worker, lo, hi int) {
	swap := func(a, b []float64) {
		copy(c.spares[worker], a)
		copy(a, b)
		copy(b, c.spares[worker])
	}
	for ; lo < hi; lo += kernel.Lanes {
		if other, changes := c.pairing.MixTile(lo); changes {
			a, b := tileAt(c.swarm, lo), tileAt(c.swarm, other)
			swap(a.X, b.X)
			swap(a.V, b.V)
			*a.Scores, *b.Scores = *b.Scores, *a.Scores
		}
	}
}

func tileAt(s *engine.Swarm, lo int) moves.Tile {
	from, to := lo*s.X.Dim(), (lo+kernel.Lanes)*s.X.Dim()
	return moves.Tile{X: s.X.Data()[from:to], V: s.V.Data()[from:to], Scores: (*[kernel.Lanes]float64)(s.Scores[lo:])}
}

func (c *cso) NewMover(s *engine.Swarm) engine.Mover {
	return &csoMover{motion: newMotion(s, c.toMean, c.toWinner), rule: c, kernels: moves.For(s.Backend)}
}

type csoMover struct {
	motion
	rule       *cso
	kernels    *moves.Kernels
	own, rival moves.Tile
	resting    bystanders
}

func (m *csoMover) Move(step *engine.Step, _, lo, hi int) (overshoots []float64) {
	const lanes = kernel.Lanes
	s, p := m.swarm, &m.rule.pairing
	for tile := lo; tile < hi; tile += lanes {
		winners := m.Leader.Data()[(tile-lo)*s.X.Dim():][:lanes*s.X.Dim()]
		if tile >= p.Bulk() {
			copy(winners, m.rule.restWinners.Data()[(tile-p.Bulk())*s.X.Dim():])
			continue
		}
		rival := p.Rival(tile)
		m.own, m.rival = tileAt(s, tile), tileAt(s, rival&^(lanes-1))
		m.kernels.Contest(&m.own, &m.rival, winners, rival%lanes)
	}

	m.resting.save(s, hi)
	m.take(lo, hi, step.Inertias[0])
	m.Best = m.rule.means
	m.kernels.Damp(m.V, m.Streams)
	overshoots = m.run()
	m.resting.restore(s, hi)
	return overshoots
}
