package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/starling-pso/starling/swarm/internal/evaluation"
	"github.com/starling-pso/starling/swarm/internal/local"
	"github.com/starling-pso/starling/swarm/internal/score"
	"github.com/starling-pso/starling/swarm/internal/slice"
	"github.com/starling-pso/starling/swarm/internal/store"
	"github.com/starling-pso/starling/swarm/internal/tuning"
)

// blocks searches too many variables for one covariance, by cooperative coevolution. It finds
// which act together, and then has the run to itself for as long as any [local.Block] promises
// a gain. In a round, the most promising have a turn side by side, and then their moves are merged.
type blocks struct {
	stage   blocksStage
	all     []*local.Block // nil for those that a job holds, whose Stage is their place here
	round   []int          // those of the round in progress
	turns   int            // since the last visit
	visited int            // the block of that visit
}

type blocksStage uint8

const (
	unsplit blocksStage = iota
	grouping
	takingTurns
	exhausted
)

// wantsBlocks reports whether the variables are many, and simpler searches have not solved the problem.
func (p *portfolio) wantsBlocks(r *Run) bool {
	best, headStart := r.Tally.Best.Score, float64(tuning.HeadStart)
	if r.Problem.HasGradients {
		headStart = tuning.HeadStartWithGradients
	}
	if p.blocks.stage != unsplit || r.spent() < headStart || best == score.Worst {
		return false
	}
	witnesses := p.witnesses(best, p.refiner.agree)
	solved := witnesses >= tuning.LeastWitnesses || r.isNearZero(best) || p.suffices(r, witnesses)
	return !solved && local.CanSplit(r.Problem) && r.uses(ruleBlocks)
}

func (b *blocks) begin(r *Run) {
	b.stage = grouping
	r.start(local.NewInteractions(r.Problem, r.Tally.Best.Position), inBlocks)
}

// schedule reports whether the iteration is the blocks'. The opening goes on beside the tests.
func (b *blocks) schedule(r *Run, s *swarms) bool {
	switch {
	case b.stage != takingTurns || idleJob(r, inBlocks) != nil:
	case len(b.all) == 0 || slices.Contains(b.all, nil): // only in a file that has been tampered with
		*b = blocks{stage: exhausted}
	case !b.merge(r):
		b.beginRound(r, max(width(r, s), tuning.TurnsInRound))
	}
	if idleJob(r, inBlocks) == nil {
		return false
	}
	jobs := slices.DeleteFunc(slices.Clone(r.Jobs), func(job *evaluation.Job) bool { return role(job.Role) < opening })
	for _, job := range jobs {
		job.Quota = r.quotaUpTo(s.first, len(jobs), tuning.TurnEvaluations)
	}
	return true
}

// takeIn takes a job of its own that has finished.
func (b *blocks) takeIn(r *Run, job *evaluation.Job) {
	switch search := job.Search.(type) {
	case *local.Interactions:
		b.split(r, search.Groups())
	case *local.Block:
		if job.Stage >= 0 && job.Stage < len(b.all) {
			b.all[job.Stage] = search
		}
	}
}

// split gives each group a block for each method. One more descends in all the variables,
// for valleys that cross the groups, and one scans any integers.
func (b *blocks) split(r *Run, groups [][]int) {
	if b.stage = takingTurns; groups == nil {
		b.stage = exhausted
		return
	}
	groups = append(groups, slices.DeleteFunc(slice.Identity(r.Space.Dim()), func(d int) bool { return !r.Space.Continuous(d) }))
	for _, method := range []local.Method{local.Descending, local.Scanning, local.Sampling} {
		for _, variables := range groups {
			if method == local.Descending || len(variables) <= tuning.MostFullShape {
				b.all = append(b.all, local.NewBlock(r.Problem, variables, method, r.Random))
			}
		}
	}
	isInteger := func(d int) bool { return !r.Space.Continuous(d) && r.Space.Limits[d].Lower < r.Space.Limits[d].Upper }
	if integers := slices.DeleteFunc(slice.Identity(r.Space.Dim()), func(d int) bool { return !isInteger(d) }); len(integers) > 0 {
		b.all = append(b.all, local.NewBlock(r.Problem, integers, local.Scanning, r.Random))
	}
}

// beginRound starts the turns of up to so many blocks, which share no variables.
func (b *blocks) beginRound(r *Run, most int) {
	r.Jobs = slices.DeleteFunc(r.Jobs, func(job *evaluation.Job) bool { return role(job.Role) == opening }) // its point is out of date
	best := &r.Tally.Best
	b.restart(r, most)
	order := b.ranked(func(block *local.Block) float64 { return block.Promise })
	top := b.all[order[0]].Promise
	if top <= tuning.LeastGain*math.Abs(best.Score) || r.isNearZero(best.Score) {
		*b = blocks{stage: exhausted}
		return
	}

	taken := make([]bool, r.Space.Dim())
	take := func(i int) {
		block := b.all[i]
		if block == nil || touches(block, taken) {
			return
		}
		mark(block, taken)
		block.BeginTurn(best)
		r.start(block, inBlocks).Stage = i
		b.all[i], b.round, b.turns = nil, append(b.round, i), b.turns+1
	}
	if b.turns >= tuning.TurnsPerVisit {
		if b.turns, b.visited = 0, (b.visited+1)%len(b.all); !b.all[b.visited].Spent() {
			take(b.visited)
		}
	}
	worthwhile := tuning.FellowShare * min(top, math.Abs(best.Score))
	for _, i := range order {
		block, alone := b.all[i], len(b.round) < 2
		if block != nil && len(b.round) < most && (block.Promise >= worthwhile || alone && !block.Spent()) {
			take(i)
		}
	}
}

// restart gives larger clouds to some blocks, if they hope for more than any search promises.
func (b *blocks) restart(r *Run, most int) {
	if r.allowanceUsed() > tuning.WindDown {
		return
	}
	hope := func(block *local.Block) float64 { return block.Hope(r.Tally.Best.Score) }
	top := slices.MaxFunc(b.all, func(x, y *local.Block) int { return cmp.Compare(x.Promise, y.Promise) }).Promise
	for _, i := range b.ranked(hope)[:min(most, len(b.all))] {
		if hope(b.all[i]) > top {
			b.all[i].Restart()
		}
	}
}

// ranked returns the places of the blocks, from the highest measure down.
func (b *blocks) ranked(measure func(*local.Block) float64) []int {
	order := slice.Identity(len(b.all))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(measure(b.all[j]), measure(b.all[i])) })
	return order
}

func mark(block *local.Block, marks []bool) {
	for _, d := range block.Variables {
		marks[d] = true
	}
}

func touches(block *local.Block, marks []bool) bool {
	return slices.ContainsFunc(block.Variables, func(d int) bool { return marks[d] })
}

// merge ends a round, and reports whether that takes a job. Moves need not add up, so it
// tries each in the best point, and the best two together, the best three, and so on.
func (b *blocks) merge(r *Run) bool {
	movers := slices.DeleteFunc(slice.Pick(b.all, b.round), func(block *local.Block) bool { return block.Gain <= 0 })
	slices.SortStableFunc(movers, func(x, y *local.Block) int { return cmp.Compare(y.Gain, x.Gain) })
	b.round = b.round[:0]

	var trials [][]float64
	best := r.Tally.Best.Position
	together := slices.Clone(best)
	for _, block := range movers {
		alone := slices.Clone(best)
		block.Apply(alone)
		block.Apply(together)
		for _, trial := range [][]float64{alone, together} {
			if !slices.Equal(trial, best) && (len(trials) == 0 || !slices.Equal(trial, trials[len(trials)-1])) {
				trials = append(trials, slices.Clone(trial))
			}
		}
		b.wakeDescents(r, block)
	}
	return len(trials) > 0 && r.start(local.NewTrials(r.Problem, trials), inBlocks) != nil
}

// wakeDescents passes some of a block's gain on to the descents whose variables it has moved.
func (b *blocks) wakeDescents(r *Run, mover *local.Block) {
	moved := make([]bool, r.Space.Dim())
	mark(mover, moved)
	for _, block := range b.all {
		if block != mover && block.Method == local.Descending && touches(block, moved) {
			share := tuning.WakingShare * min(float64(len(mover.Variables))/float64(len(block.Variables)), 1)
			block.Promise = max(block.Promise, share*mover.Gain)
		}
	}
}

func (b *blocks) persist(c *store.Codec, r *Run) {
	store.Index(c, &b.stage, int(exhausted)+1)
	store.List(c, &b.all, 1, func(block **local.Block) {
		if c.Bool(*block != nil) {
			*block = cmp.Or(*block, &local.Block{})
			(*block).Persist(c, r.Problem)
		}
	})
	store.List(c, &b.round, 1, func(i *int) { store.Index(c, i, len(b.all)) })
	store.Index(c, &b.visited, max(len(b.all), 1))
	store.Int(c, &b.turns)
}
