package strategy

import (
	"math"
	"math/bits"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/limit"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
)

// A portfolio shares the budget among families of searches, none of which suits every
// objective. It opens with the cheapest, and then favours the family that last gained.
type portfolio struct {
	opened  int // how many searches of the opening have begun
	refiner refiner

	families [families]family
	leader   role // the last to gain

	starts []cloudStart // for large clouds, from the last round of the swarms
	flying bool         // a round is under way, to find more
	evidence
}

// A role says what a job is for. The first few are the portfolio's families.
type role int

const (
	largeClouds role = iota
	smallClouds
	restarts
	hops
	refining
	families

	opening = families
)

// A family is the record of the jobs of one role.
type family struct {
	begun   int
	charged float64 // what they have spent, over the family's weight
	scored  bool
	lowest  float64
}

// A cloudStart is a swarm's best, with spreads that span the other swarms. So the cloud
// feels the landscape's overall slope.
type cloudStart struct {
	centre, spreads []float64
}

// weight returns a family's share of the budget.
func (p *portfolio) weight(r *Run, family role) float64 {
	weight := [families]float64{largeClouds: tune.Large, smallClouds: tune.Small, restarts: tune.Restarts, hops: tune.Hops, refining: tune.Refine}[family]
	if (family == restarts || family == hops) && favoursDescents(r) {
		weight *= tune.Favour
	}
	if family == restarts && p.descentsLag() {
		weight *= tune.Lag
	}
	if f := &p.families[restarts]; family == restarts && f.scored && p.large > 0 && p.refiner.agree(f.lowest, r.Tally.Best.Score) {
		weight *= tune.Lead
	}
	if family == p.leader {
		weight *= tune.Boost
	}
	return weight
}

// favoursDescents reports whether they are cheap, thanks to exact gradients, or are the
// only search that knows which constraints are active.
func favoursDescents(r *Run) bool { return r.Problem.HasGradients || len(r.Problem.Constraints) > 0 }

// descentsLag reports whether descents from random starts have done worse than small
// clouds from such starts, as they do on a rough objective.
func (p *portfolio) descentsLag() bool {
	descents, clouds := &p.families[restarts], &p.families[smallClouds]
	return descents.scored && clouds.scored && descents.lowest > clouds.lowest && !p.refiner.agree(descents.lowest, clouds.lowest)
}

// width returns how many jobs run side by side. It grows with the run, so that each is a
// small part of that, and never depends on the threads.
func width(r *Run, s *swarms) int {
	const alone, spentPerPair, most = 4000, 8000, 256
	width := 1
	if r.spent() >= alone {
		width = 2 * (1 + int(min(r.spent()/spentPerPair, most)))
	}
	if s.fixed { // which is how a user with many workers asks for large batches
		width = max(width, s.first/(2*groupSize))
	}
	return max(min(width, most, mostSwarmCoordinates/mostJobPoints/r.Space.Dim()), 1)
}

// mostJobPoints bounds the points that a job of very many variables holds.
const mostJobPoints = 256

func (p *portfolio) schedule(r *Run, s *swarms) {
	if p.flying {
		return
	}
	r.Problem.Incumbent = r.Tally.Best.Score
	slots := width(r, s)
	quota := r.quota(s.first, slots)
	var pending [families]float64
	for kind, f := range p.families {
		pending[kind] = f.charged
	}
	if job := p.open(r); job != nil {
		job.Quota, slots = quota, slots-1
	}
	for slots > 0 {
		family := role(slices.Index(pending[:], slices.Min(pending[:])))
		job := p.idleJob(r, family)
		if job == nil && p.hasRoom(r, s, family) {
			if family == largeClouds && len(p.starts) == 0 && p.launch(r, s) {
				return
			}
			job = r.start(p.newSearch(r, family), family)
		}
		if job != nil {
			job.Quota, slots = quota, slots-1
			pending[family] += float64(quota) / p.weight(r, family)
		} else {
			pending[family] = math.Inf(1)
		}
		if math.IsInf(slices.Min(pending[:]), 1) {
			return // nothing can move, which leaves the iteration to the particles
		}
	}
}

// open returns the job of the opening, if that is not over. It checks for noise, descends,
// tries the axes, and ends with a cloud of the usual size.
func (p *portfolio) open(r *Run) *evaluation.Job {
	if job := p.idleJob(r, opening); job != nil {
		return job
	}
	for best := &r.Tally.Best; best.Exists(); {
		p.opened++
		var search local.Search
		switch p.opened {
		case 1:
			search = local.NewRepeat(r.Problem, best, 1)
		case 2:
			search = r.descent(best, false)
		case 3:
			search = local.NewAxes(r.Problem, best, r.Problem.HasGradients, r.Random)
		case 4:
			if !r.Problem.HasGradients { // or else descents are too cheap to keep waiting
				search = r.cloud(best.Position, r.Space.Unit, tune.OpenSpread, r.usualSamples()*int(tune.OpenSamples))
			}
		default:
			p.opened--
			return nil
		}
		if job := r.start(search, opening); job != nil {
			return job
		}
	}
	return nil
}

func (p *portfolio) idleJob(r *Run, family role) *evaluation.Job {
	if i := slices.IndexFunc(r.Jobs, func(j *evaluation.Job) bool { return role(j.Role) == family && j.Quota == 0 }); i >= 0 {
		return r.Jobs[i]
	}
	return nil
}

// hasRoom reports whether a family may begin another job.
func (p *portfolio) hasRoom(r *Run, s *swarms, family role) bool {
	best, own, held := &r.Tally.Best, 0, false
	for _, job := range r.Jobs {
		if role(job.Role) == family {
			own++
		}
		held = held || job.Best.Score == best.Score
	}
	switch family {
	case largeClouds:
		return own < max(width(r, s)/2, 1) && r.Space.CanMove()
	case hops:
		return best.Exists()
	case refining: // a job that has found the best may still improve it
		return own == 0 && best.Exists() && !held && !p.refiner.covers(best.Score)
	}
	return true
}

// launch begins a round of the swarms, unless that would be out of all proportion.
func (p *portfolio) launch(r *Run, s *swarms) bool {
	const least, perDim, most = 20, 2, 400
	particles, iterations := int(tune.Swarm*float64(p.largeSamples(r)))*max(width(r, s)/4, 1), min(least+perDim*r.Space.Dim(), most)
	if p.families[largeClouds].begun > 0 && float64(s.size(r, particles))*float64(iterations) > float64(r.Tally.Evaluations)/2 {
		return false
	}
	for _, job := range r.Jobs {
		job.Quota = 0
	}
	s.scatter(r, particles, iterations)
	p.flying = true
	p.families[largeClouds].charged += float64(r.Engine.Len()) * float64(s.until-r.Tally.Iteration) / p.weight(r, largeClouds)
	return true
}

// largeSamples returns the size of the next large cloud. It doubles each time, and then
// goes round the largest few.
func (p *portfolio) largeSamples(r *Run) int {
	const cycle, mostCoordinates = 3, 1 << 17
	dim, usual := r.Space.Dim(), r.usualSamples()
	most := min(max(int(tune.Cap)*dim, 256), 2048, mostCoordinates/dim)
	doublings := max(bits.Len(uint(most/usual))-1, 0)
	level := int(float64(p.families[largeClouds].begun)*tune.Step + tune.Level)
	if level > doublings {
		level = max(doublings-(level-doublings)%cycle, 0)
	}
	return usual << level
}

func (p *portfolio) newSearch(r *Run, family role) (search local.Search) {
	problem, x := r.Problem, make([]float64, r.Space.Dim())
	lanes, patience := local.Lanes(problem), 8+r.Space.Dim()/2
	if favoursDescents(r) {
		patience = min(int(tune.Patience)*r.Space.Dim()+2*lanes, 2048)
	}
	switch {
	case family == refining:
		search = p.refiner.begin(r, &r.Tally.Best, repeating)
	case family == hops && (r.Random.Float64() < tune.SmallHop) != p.descentsLag():
		search = r.smallCloud(p.pickBase(r).Position)
	case family == hops:
		search = local.NewDescent(problem, local.Hops(problem, p.pickBase(r), patience, r.Random), false)
	case family == restarts && favoursDescents(r):
		search = local.NewDescent(problem, local.Hops(problem, new(score.NewRecord(len(x))), patience, r.Random), false)
	case family == restarts:
		search = local.NewDescent(problem, local.Restarts(problem, 4, r.Random), false)
	case family == smallClouds:
		local.DrawStart(r.Space, x, r.Random)
		search = r.smallCloud(x)
	case len(p.starts) > 0:
		search = r.cloudWith(p.starts[0].centre, p.starts[0].spreads, p.largeSamples(r))
		p.starts = p.starts[1:]
	default:
		local.DrawStart(r.Space, x, r.Random)
		search = r.cloud(x, r.Space.Unit, 0.2, p.largeSamples(r))
	}
	p.families[family].begun++
	return search
}

func (p *portfolio) book(r *Run, s *swarms) {
	if p.flying && !s.flying(r) {
		p.flying = false
		for _, leader := range s.leaders(r, max(width(r, s)/4, 1)) {
			p.starts = append(p.starts, cloudStart{leader.Position, spreads(r, leader.Position)})
		}
	}
	gained := p.noteBest(r, p.refiner.agree)
	r.Jobs = slices.DeleteFunc(r.Jobs, func(job *evaluation.Job) bool {
		if family := role(job.Role); family >= 0 && family < families {
			p.charge(r, job, gained)
		}
		return role(job.Role) == refining && p.refiner.isOvertaken(job, r.Tally.Best.Score)
	})
	r.retire(func(job *evaluation.Job) local.Search { return p.follow(r, job) })
}

func (p *portfolio) charge(r *Run, job *evaluation.Job, gained bool) {
	family, f := role(job.Role), &p.families[job.Role]
	f.charged += float64(job.Used) / p.weight(r, family)
	if job.Best.Exists() && (!f.scored || job.Best.Score < f.lowest) {
		f.lowest, f.scored = job.Best.Score, true
	}
	if gained && family != refining && job.Best.Score == r.Tally.Best.Score {
		p.leader = family
	}
}

// follow returns the search that carries on from one that has finished, or nil.
func (p *portfolio) follow(r *Run, job *evaluation.Job) local.Search {
	family := role(job.Role)
	if family == refining {
		return p.refiner.next(r, job)
	}
	switch search := job.Search.(type) {
	case *local.Repeat:
		p.refiner.checkNoise(search)
		return nil
	case *local.Leftover:
		return nil
	}
	if !job.Best.Exists() {
		return nil
	}
	if next := p.carryOn(r, job); next != nil {
		return next
	}
	p.noteOutcome(&job.Best, family == largeClouds || family == restarts || family == smallClouds, family == largeClouds, p.refiner.agree)
	return nil
}

// carryOn follows a cloud with the axes and a descent. If the axes have gained, they get
// another go from the bottom of the new basin.
func (p *portfolio) carryOn(r *Run, job *evaluation.Job) local.Search {
	const mostTurns = 3
	switch search := job.Search.(type) {
	case *local.Cloud:
		return local.NewAxes(r.Problem, &job.Best, false, r.Random)
	case *local.Axes:
		job.Stage++
		if !search.Moved {
			job.Stage = mostTurns
		}
		return r.descent(&job.Best, false)
	}
	if job.Stage > 0 && job.Stage < mostTurns {
		return local.NewAxes(r.Problem, &job.Best, true, r.Random)
	}
	return nil
}

func (p *portfolio) settled(r *Run) limit.Reason {
	const mostCoordinates = 5e8 // after which only the refiner is waited for
	best, f := &r.Tally.Best, &p.refiner
	witnesses, doubters := p.tally(best.Score, f.agree)
	waited := func(spent float64) bool { return r.spent() >= max(spent, 3*p.gainedAt) }
	exhausted := waited(150_000) || r.coordinates() > mostCoordinates
	switch {
	case !r.Space.CanMove() && r.Tally.Iteration > 0:
		return limit.Converged
	case !best.Exists() && r.spent() >= 10_000, r.coordinates() > 4*mostCoordinates:
		return limit.Stall
	case !best.Exists() || !f.covers(best.Score):
		return ""
	case !exhausted && !(p.large >= 2 && (witnesses >= 3 && doubters == 0 || witnesses >= 2 && waited(40_000/float64(min(witnesses, 8))))):
		return ""
	case witnesses >= 2 && f.convinces(r):
		return limit.Converged
	}
	return limit.Stall
}

func (p *portfolio) warnings(r *Run) []string { return p.refiner.warnings(r) }

func (p *portfolio) persist(c *store.Codec, r *Run) {
	dim := r.Space.Dim()
	store.Int(c, &p.opened)
	p.refiner.persist(c, dim)
	for kind := range p.families {
		f := &p.families[kind]
		store.Index(c, &f.begun, math.MaxInt)
		c.Float(&f.charged, &f.lowest)
		c.Flags(&f.scored)
	}
	store.Index(c, &p.leader, int(families))
	store.List(c, &p.starts, 2*dim, func(start *cloudStart) {
		start.centre, start.spreads = slice.Resize(start.centre, dim), slice.Resize(start.spreads, dim)
		c.Rows(start.centre, start.spreads)
	})
	c.Flags(&p.flying)
	p.evidence.persist(c, dim)
}
