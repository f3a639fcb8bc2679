package swarm

import "github.com/starling-pso/starling/kernel"

// bestRotation is the migration of Barrera Alviar, Peña and Hincapié,
// "Subpopulation best rotation: a modification on PSO".
type bestRotation struct {
	size, period int
	bests        []int
}

func buildBestRotation(a *algorithm, set *settings) {
	a.actions = append(a.actions, &bestRotation{size: buildGroups(a, set).size, period: set.count("period", 50, 1)})
}

// act gives each swarm the next one's best particle in place of its own. A
// chain of swaps does that, and leaves the first swarm's best with the last.
func (r *bestRotation) act(s *Swarm) {
	if s.iteration <= 0 || s.iteration%r.period != 0 {
		return
	}
	p := s.particles
	r.bests = r.bests[:0]
	for lo := 0; lo < p.len(); lo += r.size {
		r.bests = append(r.bests, p.bestOf(lo, min(lo+r.size, p.len())))
	}
	onGPU := s.onGPU()
	if onGPU {
		s.cycleOnGPU(r.bests)
	}
	for k, j := range r.bests[1:] {
		i := r.bests[k]
		p.scores[i], p.scores[j] = p.scores[j], p.scores[i]
		p.bestScores[i], p.bestScores[j] = p.bestScores[j], p.bestScores[i]
		if !onGPU {
			p.swap(i, j)
		}
	}
}

func (r *bestRotation) quietFor(iteration int) int { return r.period - iteration%r.period }

// swap exchanges two particles' positions, velocities and best positions.
func (p *particles) swap(i, j int) {
	for _, m := range [...]kernel.Matrix{p.x, p.v, p.best} {
		for d := range m.Dim() {
			a, b := m.At(i, d), m.At(j, d)
			m.Set(i, d, b)
			m.Set(j, d, a)
		}
	}
}
