package evaluation

import (
	"slices"

	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm/internal/slice"
)

// A call of a compiled objective costs about as much for one point as for a group of lanes.
// So when jobs run apart, those that ask for few points at a time form a crew on one thread,
// and go in step there, with one call for all their requests.

// A crew is a worker's memory for that.
type crew struct {
	members   []int // the jobs' numbers, in ascending order
	numbers   []int // of the merged positions, within the iteration
	positions kernel.Matrix
	scores    []float64
}

// crewLanes returns how many points a crew should gather for a call, or 0 for no crews.
func (s *Scorer) crewLanes() int {
	const leastNanos = 250 // of a point, below which the merging costs more than it saves
	if lanes := s.Abilities().PointsPerCall; lanes > kernel.Lanes && s.Pool.PointNanos() > leastNanos {
		return min(lanes, kernel.GroupLanes)
	}
	return 0
}

// isNarrow reports whether a job's last request has left half of some lanes empty.
func (j *Job) isNarrow(lanes int) bool { return lanes > 0 && j.batch.Positions.Len() <= lanes/2 }

// recruit takes a narrow job out of the queue, and returns its number, or else -1.
func (q *queue) recruit() (number int) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	at := slices.IndexFunc(q.idle, func(number int) bool { return q.jobs[number].isNarrow(q.lanes) })
	if at < 0 {
		return -1
	}
	number = q.idle[at]
	q.idle = slices.Delete(q.idle, at, at+1)
	return number
}

// runCrew takes a job through its quota, with as many others as there are lanes for.
func (s *Scorer) runCrew(w *Worker, first int) {
	q, c := &s.queue, &w.crew
	c.members = append(c.members[:0], first)
	for points, recruiting := q.jobs[first].batch.Positions.Len(), true; len(c.members) > 0; points = len(c.numbers) {
		for recruiting && points < q.lanes && len(c.members) < q.crewSize {
			number := q.recruit()
			if recruiting = number >= 0; recruiting {
				at, _ := slices.BinarySearch(c.members, number)
				c.members, points = slices.Insert(c.members, at, number), points+q.jobs[number].batch.Positions.Len()
			}
		}
		for _, number := range c.members {
			s.runJob(w, q.jobs[number], number, q.jobs[number].Quota, q.lanes)
		}
		c.members = slices.DeleteFunc(c.members, func(number int) bool { return !q.jobs[number].open })
		if s.halted() {
			return
		}
		if w.scoreCrew(q.jobs); s.halt.Load() {
			return
		}
		for _, number := range c.members {
			q.jobs[number].accept(s.Backend)
		}
	}
}

// scoreCrew answers the open requests of its members with one call.
func (w *Worker) scoreCrew(jobs []*Job) {
	c := &w.crew
	c.numbers = c.numbers[:0]
	for _, number := range c.members {
		for i := range jobs[number].batch.Scores {
			c.numbers = append(c.numbers, jobs[number].batch.first+i)
		}
	}
	if len(c.numbers) == 0 {
		return
	}
	positions := withRoom(&c.positions, len(c.numbers), len(w.point))
	for at, number := range c.numbers {
		b := &jobs[number/jobNumbers].batch
		b.Positions.Load(number-b.first, w.point)
		positions.Store(at, w.point)
	}
	c.scores = slice.Resize(c.scores, len(c.numbers))
	w.Score(positions, c.scores, 0, c.numbers)
	for at, number := range c.numbers {
		b := &jobs[number/jobNumbers].batch
		b.Scores[number-b.first] = c.scores[at]
	}
}
