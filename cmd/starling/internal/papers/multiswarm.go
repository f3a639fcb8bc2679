package papers

import (
	"fmt"
	"math"

	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

func bestRotation() Protocol {
	table := Table{
		Title: "The paper's tables and run lengths are lost, so this tests its claim to beat one swarm: " +
			"2,000 iterations, w 0.4, c 2, off-centre starts.",
		Columns: []string{"gbest/inertia=0.4", "best-rotation"},
	}
	for _, f := range []struct {
		name   string
		radius float64
		init   study.Interval
	}{{"rosenbrock", 100, study.Interval{15, 30}}, {"rastrigin", 10, study.Interval{2.56, 5.12}}, {"griewank", 600, study.Interval{300, 600}}} {
		for _, dim := range []int{10, 20, 30} {
			for _, particles := range []int{20, 40, 80} {
				table.Rows = append(table.Rows, Row{
					Label: fmt.Sprintf("%s, D %d, N %d", f.name, dim, particles),
					plan: study.Plan{
						Functions: []string{f.name}, Bounds: within(f.radius), Init: &f.init,
						Dim: dim, Particles: particles, Iterations: 2000, Runs: 500,
					},
				})
			}
		}
	}
	return Protocol{
		Name:   "best-rotation",
		Paper:  `Barrera Alviar, Peña and Hincapié, "Subpopulation best rotation: a modification on PSO", 2007.`,
		Tables: []Table{table},
	}
}

func parallelSwarms() Protocol {
	table := Table{
		Title: "The paper has only plots, so this tests its claim to beat one swarm at D 20 and 30, and to be level at D 10: " +
			"40 particles, 2,000 iterations, w 0.4, c 2.",
		Columns: []string{"gbest/inertia=0.4", "parallel-swarms"},
	}
	for _, name := range []string{"rosenbrock", "rastrigin"} {
		for _, dim := range []int{10, 20, 30} {
			table.Rows = append(table.Rows, Row{
				Label: fmt.Sprintf("%s, D %d", name, dim),
				plan:  study.Plan{Functions: []string{name}, Dim: dim, Particles: 40, Iterations: 2000, Runs: 100},
			})
		}
	}
	return Protocol{
		Name:   "parallel-swarms",
		Paper:  `Gonsalves and Egashira, "Parallel Swarms Oriented Particle Swarm Optimization", 2013.`,
		Tables: []Table{table},
	}
}

func mcpsoK() Protocol {
	table := Table{
		Title:   "Tables 5 and 7: 20 dimensions, box ±100, 500 iterations. We use 4 swarms of 10. The paper has no shifted case.",
		Columns: []string{"gbest", "mcpso-k", "mcpso-k/forces=literal"},
		best:    true,
	}
	for _, shift := range []bool{false, true} {
		for _, f := range []struct {
			name       string
			pso, mcpso float64
		}{
			{"rosenbrock-paired", 6005, 1346}, {"quadric", 5.138, 2.138}, {"ackley", 20.28, 0.7105},
			{"rastrigin", 551.7, 551.7}, {"griewank", 0.0103, 2.27e-5},
		} {
			row := Row{
				Label:   f.name,
				printed: []figure{{f.pso, math.NaN()}, {f.mcpso, math.NaN()}, {f.mcpso, math.NaN()}},
				plan:    study.Plan{Functions: []string{f.name}, Shift: shift, Bounds: within(100), Dim: 20, Particles: 40, Iterations: 500, Runs: 50},
			}
			if shift {
				row.Label += ", shifted"
			}
			table.Rows = append(table.Rows, row)
		}
	}
	return Protocol{
		Name:   "mcpso-k",
		Paper:  `Yang, Zhu and Wang, "An Orthogonal Multi-Swarm Cooperative PSO Algorithm with a Particle Trajectory Knowledge Base", 2017.`,
		Tables: []Table{table},
	}
}
