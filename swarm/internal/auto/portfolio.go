package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// A portfolio shares the budget among families of searches, none of which suits every
// objective. It opens with the cheapest, and then favours the families that gain.
type portfolio struct {
	opened   int // how many searches of the opening have begun
	families [families]family
	leader   role // the last family to gain
	refiner  refiner
	blocks   blocks
	evidence

	starts       []cloudStart // for large clouds, from the last round of the swarms
	lowestLarge  float64      // of the ends of large clouds
	widthFailed  bool         // the last of those was no lower
	treesOutgrow bool         // a branch and bound has run out of work
	flying       bool         // a round is under way, to find more
}

// A role says what a job is for. The first few are the portfolio's families.
type role int

const (
	largeClouds role = iota
	smallClouds      // from random starts
	restarts         // descents from random starts
	hops             // descents and small clouds from the best points so far
	refining
	families

	opening  = families
	inBlocks = opening + 1
)

// A family is the record of the jobs of one role.
type family struct {
	begun   int
	charged float64 // what they have spent, over the family's weight
	scored  bool
	lowest  float64
}

var usualWeights = [families]float64{largeClouds: tuning.LargeCloudsWeight, smallClouds: 1, restarts: tuning.RestartsWeight, hops: 1, refining: 1}

// weight returns a family's share of the budget.
func (p *portfolio) weight(r *Run, kind role) float64 {
	weight := usualWeights[kind]
	// Near zero, no other search can tell a gain from rounding until the refiner has measured the blur.
	if best := r.Tally.Best.Score; kind == refining && (r.isNearZero(best) || p.suffices(r, p.witnesses(best, p.refiner.agree))) {
		return tuning.Awaited
	}
	if (kind == restarts || kind == hops) && favoursDescents(r) {
		weight *= tuning.FavouredDescents
	}
	// Restarts that have kept level with the best are the likeliest to find another funnel.
	if f := &p.families[kind]; kind == restarts && r.uses(ruleLevelRestarts) && f.scored && p.large > 0 && p.refiner.agree(f.lowest, r.Tally.Best.Score) {
		weight *= tuning.LevelRestarts
	}
	if kind == p.leader && r.uses(ruleLeading) {
		weight *= tuning.Leading
	}
	return weight
}

// favoursDescents reports whether they are cheap, thanks to exact gradients, or are the
// only search that knows which constraints are active.
func favoursDescents(r *Run) bool {
	return r.Problem.HasGradients && r.Space.HasContinuous() || len(r.Problem.Constraints) > 0
}

// descentsLag reports whether descents from random starts have done worse than small
// clouds from such starts, as they do on a rough objective.
func (p *portfolio) descentsLag() bool {
	descents, clouds := &p.families[restarts], &p.families[smallClouds]
	return descents.scored && clouds.scored && descents.lowest > clouds.lowest && !p.refiner.agree(descents.lowest, clouds.lowest)
}

// mostJobPoints bounds the points that a job of very many variables holds.
const mostJobPoints = 256

// width returns how many jobs run side by side. It grows with the run, so that each is a
// small part of that, and never depends on the threads.
func width(r *Run, s *swarms) int {
	width := 1
	if r.spent() >= tuning.SpentAlone {
		width = 2 * (1 + int(min(r.spent()/tuning.SpentPerPair, tuning.MostJobs)))
	}
	if r.Space.Dim() >= tuning.ManyVariables && r.Tally.Evaluations >= tuning.SpentAlone*tuning.ManyVariables && !r.Limits.MayStop() {
		width = max(width, tuning.TurnsInRound)
	}
	if s.fixed { // which is how a user with many workers asks for large batches
		width = max(width, s.first/r.usualSamples())
	}
	return max(min(width, tuning.MostJobs, 4*tuning.MostSwarmCoordinates/mostJobPoints/r.Space.Dim()), 1)
}

// schedule fills each slot from the family that is furthest behind its share. If none can
// move, the iteration is the particles'.
func (p *portfolio) schedule(r *Run, s *swarms) {
	if p.flying {
		return
	}
	r.Problem.Incumbent, r.Problem.Negligible = r.Tally.Best.Score, p.refiner.negligible(r.Tally.Best.Score)
	if p.wantsBlocks(r) {
		p.blocks.begin(r)
	}
	if p.blocks.stage == takingTurns { // which do all that the rest of the opening would
		p.opened = openingLength
	}
	if p.blocks.schedule(r, s) {
		return
	}
	slots, first := width(r, s), p.open(r)
	if first != nil && p.opened < openingLength { // these are too cheap to keep waiting
		slots = 1
	}
	quota := r.quota(s.first, slots)
	if first != nil {
		first.Quota, slots = quota, slots-1
	}
	var charged [families]float64
	for kind, f := range p.families {
		if charged[kind] = f.charged; role(kind) != refining && !r.uses(rule(kind)) {
			charged[kind] = math.Inf(1)
		}
	}
	for slots > 0 && !math.IsInf(slices.Min(charged[:]), 1) {
		kind := role(slices.Index(charged[:], slices.Min(charged[:])))
		job := idleJob(r, kind)
		if job == nil && p.hasRoom(r, s, kind) {
			if kind == largeClouds && len(p.starts) == 0 && !p.followsBest(r, s) && p.launch(r, s) {
				return
			}
			job = r.start(p.newSearch(r, s, kind), kind)
		}
		if job == nil && kind == largeClouds {
			job = wideCloud(r) // which takes all of its family's slots
		}
		if job == nil {
			charged[kind] = math.Inf(1)
			continue
		}
		job.Quota, slots = min(job.Quota+quota, evaluation.MostQuota), slots-1
		charged[kind] += float64(quota) / p.weight(r, kind)
	}
}

func idleJob(r *Run, kind role) *evaluation.Job {
	if i := slices.IndexFunc(r.Jobs, func(j *evaluation.Job) bool { return role(j.Role) == kind && j.Quota == 0 }); i >= 0 {
		return r.Jobs[i]
	}
	return nil
}

// wideCloud returns the job of one, or nil.
func wideCloud(r *Run) *evaluation.Job {
	for _, job := range r.Jobs {
		if _, isCloud := job.Search.(*local.Cloud); isCloud && role(job.Role) == largeClouds && r.Problem.IsWide(job.Search.Largest()) {
			return job
		}
	}
	return nil
}

// hasRoom reports whether a family may begin another job.
func (p *portfolio) hasRoom(r *Run, s *swarms, kind role) bool {
	best, own, held := &r.Tally.Best, 0, false
	for _, job := range r.Jobs {
		if role(job.Role) == kind {
			own++
		}
		held = held || job.Best.Score == best.Score
	}
	switch kind {
	case largeClouds:
		waits := own > 0 && r.Problem.IsWide(p.largeSamples(r, s)) // to learn from those before it
		return own < max(width(r, s)/2, 1) && !waits && wideCloud(r) == nil && r.Space.CanMove()
	case hops:
		return best.Exists()
	case refining:
		improving := held && r.spent() < tuning.FinderGrace*p.gainedAt // the job that has just found the best is not done with it
		return own == 0 && best.Exists() && !improving && !p.refiner.covers(r)
	}
	return true
}

func (p *portfolio) book(r *Run, s *swarms) {
	if p.flying && s.flying(r) {
		return
	}
	if p.flying {
		p.land(r, s)
	}
	gained := p.noteBest(r, p.refiner.agree)
	for _, job := range r.Jobs {
		if kind := role(job.Role); kind >= 0 && kind < families {
			p.charge(r, job, gained)
		}
	}
	r.Jobs = slices.DeleteFunc(r.Jobs, func(job *evaluation.Job) bool {
		return role(job.Role) == refining && p.refiner.isOvertaken(r, job)
	})
	r.retire(func(job *evaluation.Job) local.Search { return p.follow(r, job) })
}

func (p *portfolio) charge(r *Run, job *evaluation.Job, gained bool) {
	kind, f := role(job.Role), &p.families[job.Role]
	f.charged += float64(job.Used+job.Effort) / p.weight(r, kind)
	if job.Best.Exists() && (!f.scored || job.Best.Score < f.lowest) {
		f.lowest, f.scored = job.Best.Score, true
	}
	if gained && kind != refining && job.Best.Score == r.Tally.Best.Score {
		p.leader = kind
	}
}

func (p *portfolio) done(r *Run) bool {
	best := &r.Tally.Best
	witnesses := p.witnesses(best.Score, p.refiner.agree)
	switch {
	case p.refiner.isOnPlateau(r): // where all searches agree, although a narrow dip may lie between them
		witnesses = min(witnesses, tuning.LeastWitnesses)
	case r.Problem.HasIntegers() && witnesses < min(p.ended/2, tuning.MostWitnesses): // as the optimum may, among integers that end in many places
		witnesses = min(witnesses/2, tuning.LeastWitnesses)
	}
	switch {
	case p.flying:
		return false
	case !r.Space.CanMove() && r.Tally.Iteration > 0, r.allowanceUsed() > 1:
		return true
	case !best.Exists():
		return r.spent() >= tuning.PatienceWithoutValue
	}
	return p.refiner.covers(r) && p.suffices(r, witnesses)
}

// doubt is nothing only for a best that has been tested, and reached twice.
func (p *portfolio) doubt(r *Run) string {
	switch best := r.Tally.Best.Score; {
	case !r.Space.CanMove():
		return ""
	case !p.refiner.covers(r):
		return outOfEffort
	case p.witnesses(best, p.refiner.agree) < tuning.LeastWitnesses:
		return cmp.Or(p.refiner.doubt(r), alone)
	}
	return p.refiner.doubt(r)
}

func (p *portfolio) warnings(r *Run) []string { return p.refiner.warnings(r) }

func (p *portfolio) persist(c *store.Codec, r *Run) {
	dim := r.Space.Dim()
	store.Index(c, &p.opened, openingLength+1)
	for kind := range p.families {
		f := &p.families[kind]
		store.Index(c, &f.begun, math.MaxInt32)
		c.Float(&f.charged, &f.lowest)
		c.Flags(&f.scored)
		c.Require(f.charged >= 0)
	}
	store.Index(c, &p.leader, int(families))
	p.refiner.persist(c, dim)
	p.evidence.persist(c, dim)
	p.blocks.persist(c, r)
	store.List(c, &p.starts, 2*dim, func(start *cloudStart) {
		start.centre, start.spreads = slice.Resize(start.centre, dim), slice.Resize(start.spreads, dim)
		c.Rows(start.centre, start.spreads)
	})
	c.Flags(&p.flying, &p.treesOutgrow, &p.widthFailed)
	c.Float(&p.lowestLarge)
}
