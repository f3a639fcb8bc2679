package swarm

import "math"

// dispersal gives each particle a social coefficient of its own, by how its
// current position compares with the others'.
type dispersal struct {
	atWorst, atBest float64 // the coefficient at grades 0 and 1

	best, worst float64 // the current scores
}

func readDispersal(a *algorithm, set *settings) *dispersal {
	if !a.dispersed && set.choice("dispersed", "false", "true") == "false" {
		return nil
	}
	if _, given := set.given["c2"]; given {
		set.reject("c2", "left out: the dispersed coefficient replaces it")
	}
	// The paper's formula pulls the better particles harder. Its prose has it the
	// other way, which also converges without constriction.
	low, high := a.coefficients.scale*1.5, a.coefficients.scale*2.5
	if set.choice("pull", "worse", "better") == "better" {
		return &dispersal{atWorst: low, atBest: high}
	}
	return &dispersal{atWorst: high, atBest: low}
}

func (d *dispersal) plan(s *Swarm) {
	d.best, d.worst = s.backend.Rank(s.particles.scores, 1)
}

func (d *dispersal) grade(score float64) float64 { return grade(score, d.best, d.worst) }

// grade is 1 for the best score and 0 for the worst, or for none.
func grade(score, best, worst float64) float64 {
	if score <= best {
		return 1
	}
	if score >= worst {
		return 0
	}
	if span := worst - best; !math.IsInf(span, 0) {
		return (worst - score) / span
	}
	return math.FMA(worst, 0.5, -score/2) / math.FMA(worst, 0.5, -best/2)
}

func (d *dispersal) coefficients(social, scores []float64) {
	for i, score := range scores {
		social[i] = math.FMA(d.grade(score), d.atBest-d.atWorst, d.atWorst)
	}
}
