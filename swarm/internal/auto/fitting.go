package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/space"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// fitting is the plan for a sum of squares. In each round the swarms fly briefly, and
// Levenberg-Marquardt descends from every swarm's best and from hops off the best fit.
// The next round is twice as large. A long table is searched on a sample of its rows, and
// each round's winner is finished on all of them.
type fitting struct {
	stage   fitStage
	round   int
	hard    int  // flights whose descents mostly disagreed
	onMeans bool // the round is in its second flight

	ends [fitRoles][]local.Fit // of this round's descents
	fits fits

	// Flights since the best fit improved, and how many of those reached it too.
	fruitless, agreed int

	// Descents from the swarms that reached this flight's winner, and the best fit.
	arrivals, witnesses int
}

type fitStage uint8

const (
	betweenFlights fitStage = iota
	flying
	descendingRoughly
	finishing
	fitStages
)

// The roles of its jobs: where their descents start.
const (
	fromSwarms role = iota
	fromHops
	fromBest
	fitRoles
)

// startsPerJob fill the lanes of a tile.
const startsPerJob = 8

// sample returns what the coming flight looks at. A round on a long table has two: one on
// some rows, and one on the means of stretches. Where descents keep disagreeing, both may
// be missing something, and every other round takes more rows.
func (f *fitting) sample(r *Run) ability.Sample {
	rows := max(tuning.SampleRows, tuning.SampleRowsPerParameter*r.Space.Dim())
	if r.Rows < tuning.RowsPerSample*rows {
		return ability.Sample{}
	}
	if f.hard > 2*tuning.HardRounds && f.round%2 == 1 {
		rows *= tuning.RowsPerSample / 2
	}
	return ability.Sample{Rows: rows, Means: f.onMeans}
}

func (f *fitting) schedule(r *Run, s *swarms) {
	if f.stage == betweenFlights {
		f.beginFlight(r, s)
	}
	if f.stage == flying && !s.flying(r) {
		f.beginDescents(r, s)
	}
	r.Problem.Incumbent = score.Worst
	if r.Sample.Rows == 0 {
		r.Problem.Incumbent = r.Tally.Best.Score
	}
	for _, job := range r.Jobs {
		job.Quota = r.quota(s.first, len(r.Jobs))
		r.Problem.Incumbent = min(r.Problem.Incumbent, job.Best.Score)
	}
	for _, end := range slices.Concat(f.ends[:]...) {
		r.Problem.Incumbent = min(r.Problem.Incumbent, end.Score)
	}
}

func (f *fitting) beginFlight(r *Run, s *swarms) {
	const mostRows = 1 << 23 // that one iteration looks at
	f.stage, r.Sample = flying, f.sample(r)
	if r.Tally.Iteration == 0 {
		s.fly(r, tuning.FitFlight)
		return
	}
	s.scatter(r, min(2*tuning.GroupSize<<(f.round%(tuning.FitDoublings+1)), mostRows/max(cmp.Or(r.Sample.Rows, r.Rows), 1)), tuning.FitFlight)
}

func (f *fitting) beginDescents(r *Run, s *swarms) {
	const mostStarts = 1024
	dim, best := r.Space.Dim(), &r.Tally.Best
	var starts [fitRoles][][]float64
	for _, leader := range s.leaders(r, min(mostStarts, max(tuning.MostSwarmCoordinates/dim/dim/2, 1))) {
		starts[fromSwarms] = append(starts[fromSwarms], leader.Position)
	}
	if f.fits.exists() {
		starts[fromBest] = [][]float64{f.fits.best.Position}
		for r.uses(ruleFitHops) && 2*len(starts[fromHops]) < len(starts[fromSwarms]) {
			starts[fromHops] = append(starts[fromHops], f.hop(r))
		}
	} else if best.Exists() { // which may be the user's start, or an earlier run's best
		starts[fromHops] = [][]float64{best.Position}
	}
	f.stage = descendingRoughly
	for from, all := range starts {
		for some := range slices.Chunk(all, startsPerJob) {
			r.start(local.NewMarquardt(r.Problem, some), role(from))
		}
	}
	if f.hard >= tuning.HardRounds && best.Exists() && !f.onMeans && r.uses(ruleScans) {
		r.start(local.NewScan(r.Problem, best.Position, tuning.ScannedPerParticle*r.Engine.Len(), r.Random), fromHops)
	}
	if f.fits.exists() && f.doubtful(r) && r.uses(ruleSurveys) {
		r.startSurveys(f.fits.best.Position, len(starts[fromSwarms])/tuning.StartsPerSurvey)
	}
}

// hop draws a parameter or two afresh from any decade, and any that the best fit does
// not depend on.
func (f *fitting) hop(r *Run) []float64 {
	x := slices.Clone(f.fits.best.Position)
	one, other := r.Random.IntN(len(x)), r.Random.IntN(2*len(x))
	for d := range x {
		if d == one || d == other || f.fits.best.IsFlat(r.Space, d) {
			x[d] = redraw(r, d, x[d])
		}
	}
	return x
}

func redraw(r *Run, d int, x float64) float64 {
	if r.Space.Kinds[d] == space.Integer && r.Random.IntN(2) == 0 {
		return r.Space.Clamp(d, x+float64(2*r.Random.IntN(2)-1))
	}
	if lower, upper, ok := r.drawHint().forVariable(r, d); ok && r.Random.IntN(2) == 0 {
		return r.Random.Between(lower, upper)
	}
	if r.Random.IntN(4) > 0 {
		return r.Random.Between(r.Space.Zoom(d, 2*space.DrawDecades(r.Random), r.Random))
	}
	return r.Random.Between(r.Space.Window(d, x))
}

func (f *fitting) book(r *Run, _ *swarms) {
	r.retire(func(job *evaluation.Job) local.Search {
		switch search := job.Search.(type) {
		case *local.Scan:
			return descendFrom(r, search.Dips)
		case *local.Survey:
			if start := search.Start(); start != nil {
				return local.NewMarquardt(r.Problem, [][]float64{start})
			}
		case *local.Marquardt:
			if from := role(job.Role); from >= 0 && from < fitRoles {
				f.ends[from] = append(f.ends[from], search.Fits()...)
			}
		}
		return nil
	})
	if len(r.Jobs) > 0 {
		return
	}
	switch f.stage {
	case descendingRoughly:
		f.judgeFlight(r)
	case finishing:
		f.judgeFinish(r)
	}
}

func descendFrom(r *Run, dips []score.Record) local.Search {
	var starts [][]float64
	for _, dip := range dips {
		starts = append(starts, dip.Position)
	}
	if starts == nil {
		return nil
	}
	return local.NewMarquardt(r.Problem, starts)
}

// judgeFlight finishes the flight's winner, unless that is the best fit so far.
func (f *fitting) judgeFlight(r *Run) {
	ends := f.ends
	f.ends = [fitRoles][]local.Fit{}
	winners := winnersOf(slices.Concat(ends[fromBest], ends[fromSwarms], ends[fromHops]))
	if len(winners) == 0 {
		f.fruitless++
		f.endFlight(r)
		return
	}
	winner := &winners[0]
	f.countArrivals(ends[fromSwarms], winner)
	if f.onMeans { // which are evenly spaced, and have aliases of their own
		winners = winners[:1]
	}
	f.fits.rivals = winners

	if own := ends[fromBest]; len(own) > 0 && !f.fits.best.Unfinished && sameFit(&own[0], winner) && !isSmoother(winner, &own[0]) {
		f.noteAgreement()
		f.fits.noteRivals(r, &own[0])
		f.endFlight(r)
		return
	}
	steps := local.MostSteps
	if r.Sample.Rows > 0 { // a slow crawl is better done on the next sample
		steps = 10 << min(f.round, tuning.FitDoublings)
	}
	f.stage, r.Sample = finishing, ability.Sample{}
	r.start(local.NewFinish(r.Problem, winner.Position, steps), fromBest)
}

// countArrivals notes how many descents reached the winner. Those that lost their way on
// a plateau say little against it.
func (f *fitting) countArrivals(ends []local.Fit, winner *local.Fit) {
	sound := 0
	f.arrivals = 0
	for _, end := range ends {
		if sameFit(&end, winner) {
			f.arrivals++
		}
		if !end.Degenerate {
			sound++
		}
	}
	if f.round > 0 && (2*f.arrivals < sound || 5*f.arrivals < len(ends)) {
		f.hard++
	}
}

func (f *fitting) noteAgreement() {
	f.fruitless, f.agreed, f.witnesses = f.fruitless+1, f.agreed+min(f.arrivals, 1), f.witnesses+f.arrivals
}

func (f *fitting) judgeFinish(r *Run) {
	for _, end := range f.ends[fromBest] {
		switch {
		case f.fits.exists() && sameFit(&end, &f.fits.best):
			f.noteAgreement()
		case !f.fits.exists() || end.Score < f.fits.best.Score:
			f.fruitless, f.agreed, f.witnesses = 0, 0, f.arrivals
		default: // it only won on the sample
			f.fruitless++
		}
		f.fits.consider(r, &end)
	}
	f.ends[fromBest] = nil
	f.endFlight(r)
}

func (f *fitting) endFlight(r *Run) {
	f.onMeans = !f.onMeans && f.sample(r).Rows > 0
	if !f.onMeans {
		f.round++
	}
	f.stage, f.fits.rivals, r.Sample = betweenFlights, nil, ability.Sample{}
}

// doubtful reports whether the best fit may lie in the wrong basin, however often that wins.
func (f *fitting) doubtful(r *Run) bool {
	return f.hard >= tuning.HardRounds || r.Space.Vast() || f.fits.best.Degenerate || len(f.fits.aliases) > 0 || f.fits.onWall(r)
}

func (f *fitting) done(r *Run) bool {
	least, flights := tuning.FitRounds, 1
	if f.sample(r).Rows > 0 {
		flights = 2
	}
	if f.doubtful(r) {
		least = tuning.DoubtfulFitRounds
	}
	betweenRounds := f.stage == betweenFlights && !f.onMeans && f.round > 0
	exhausted := f.round > tuning.FitDoublings || r.allowanceUsed() > tuning.WindDown
	confirmed := f.agreed >= tuning.LeastWitnesses || f.fruitless >= tuning.FruitlessFlights*flights
	return betweenRounds && (exhausted || f.round >= least && confirmed)
}

func (f *fitting) doubt(r *Run) string {
	best := &f.fits.best
	switch flat := f.fits.flat(r); {
	case !f.fits.exists() || best.Unfinished:
		return unfinished
	case len(flat) > 0:
		return flatWarning(r.Space, flat)
	case f.witnesses < tuning.LeastWitnesses && best.Score > f.fits.roundingFloor(r): // an exact fit needs no witness
		return alone
	}
	return ""
}

func (f *fitting) warnings(r *Run) []string { return f.fits.warnings(r) }

func (f *fitting) persist(c *store.Codec, r *Run) {
	dim := r.Space.Dim()
	store.Index(c, &f.stage, int(fitStages))
	store.Index(c, &f.round, math.MaxInt)
	store.Index(c, &f.hard, math.MaxInt)
	store.Int(c, &f.fruitless, &f.agreed, &f.arrivals, &f.witnesses)
	c.Flags(&f.onMeans)
	for from := range f.ends {
		persistFits(c, &f.ends[from], dim)
	}
	f.fits.persist(c, dim)
}
