package papers

import (
	"math"

	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

func multiRing() Protocol {
	const setUp = "30 particles, 30 dimensions, 10,000 iterations, inertia 0.9 to 0.4, c 2.05, off-centre starts."
	return Protocol{
		Name:  "multi-ring",
		Paper: `Bastos-Filho, Carvalho, Caraciolo, Miranda and Figueiredo, "Multi-Ring Particle Swarm Optimization", 2009.`,
		Tables: []Table{{
			Title:   "Tables 2 and 4: " + setUp,
			Columns: []string{"multi-ring/rings=3", "multi-ring", "multi-ring/rings=10", "gbest", "ring", "von-neumann", "four-clusters"},
			Rows:    multiRingRows(map[string]string{"inertia": "linear", "c1": "2.05", "c2": "2.05"}, multiRingPlain),
		}, {
			Title: "Tables 3 and 5: the same with the dispersed coefficient. The last column has its formula as printed.",
			Columns: []string{
				"multi-ring-dispersed/rings=3", "multi-ring-dispersed", "multi-ring-dispersed/rings=10",
				"gbest/dispersed=true", "ring/dispersed=true", "von-neumann/dispersed=true", "four-clusters/dispersed=true",
				"multi-ring-dispersed/pull=better",
			},
			Rows: multiRingRows(map[string]string{"inertia": "linear", "c1": "2.05"}, multiRingDispersed()),
		}},
	}
}

func multiRingRows(settings map[string]string, printed [][]figure) (rows []Row) {
	for i, f := range []struct {
		name   string
		radius float64
	}{{"rosenbrock", 30}, {"ackley", 32}, {"griewank", 600}, {"penalized-p8", 50}, {"penalized-p16", 50}, {"rastrigin", 5.12}, {"schwefel", 500}} {
		init := &study.Interval{f.radius / 2, f.radius}
		if f.name == "schwefel" { // its minimum is in the upper corner
			init = &study.Interval{-f.radius, -f.radius / 2}
		}
		rows = append(rows, Row{Label: f.name, printed: printed[i], plan: study.Plan{
			Functions: []string{f.name}, Bounds: within(f.radius), Init: init,
			Settings: settings, Dim: 30, Particles: 30, Iterations: 10_000, Runs: 30,
		}})
	}
	return rows
}

var multiRingPlain = [][]figure{
	{{17.48, 9.39}, {15.05, 7.87}, {29.48, 29.33}, {17.71, 26.3686}, {18.215, 12.995}, {39.54, 29.36}, {88.15, 44.51}},
	{{3.19e-9, 3.40e-9}, {2.28e-9, 3.53e-9}, {2.56e-10, 3.41e-10}, {1.26e-14, 3.04e-15}, {9.61e-8, 8.70e-8}, {1.81e-10, 1.86e-10}, {0.16, 0.51}},
	{{0.0097, 0.01}, {0.00509, 0.0063}, {0.0062, 0.00902}, {0.01, 0.02}, {0.0031, 6.4e-3}, {0.008, 0.01}, {0.04, 0.03}},
	{{2.56e-32, 3.1e-32}, {2.72e-32, 4.26e-32}, {1.62e-32, 2.23e-32}, {5.02e-32, 5.52e-32}, {6.22e-33, 7.82e-33}, {9.94e-33, 1.27e-32}, {9.42e-32, 5.05e-32}},
	{{2.72, 2.82}, {3.56, 4.94}, {0.56, 1.03}, {4.46, 8.31}, {1.33, 1.47}, {1.00, 1.64}, {52.67, 39.25}},
	{{16.3, 5.19}, {17.36, 7.41}, {19.57, 5.85}, {15.35, 5.93}, {21.94, 5.33}, {19.58, 4.89}, {19.58, 7.37}},
	{{3305.57, 577.24}, {2963.11, 498.9}, {2686.44, 456.16}, {2164.17, 368.74}, {2964.79, 389.31}, {2898.37, 347.01}, {3633.34, 519.53}},
}

func multiRingDispersed() [][]figure {
	misprint := math.NaN() // an SD of 4.1436 beside a mean of 2.72e-32
	printed := [][]figure{
		{{12.99, 19.05}, {9.84, 14.42}, {8.44, 5.97}, {32.8099, 33.7074}, {15.3180, 18.0088}, {10.8321, 13.8913}, {83.8264, 54.0686}},
		{{6.83e-15, 1.44e-15}, {7.31e-15, 9.01e-16}, {7.54e-15, 1.61e-15}, {1.13e-14, 3.60e-15}, {9.73e-13, 5.43e-13}, {7.54e-15, 9.01e-16}, {0.2947, 0.6127}},
		{{0.70e-4, 0.01}, {0.80e-4, 0.80e-4}, {0.01, 0.01}, {0.0134, 0.0137}, {4.09e-11, 2.24e-10}, {0.0103, 0.014}, {0.0529, 0.0498}},
		{{4.08e-32, 5.40e-32}, {4.55e-32, 5.36e-32}, {8.37e-33, 7.96e-33}, {4.86e-32, 4.81e-32}, {5.23e-33, 7.53e-33}, {2.72e-32, misprint}, {9.10e-32, 5.09e-32}},
		{{0.28, 0.42}, {0.29, 0.41}, {0.37, 0.78}, {0.7080, 1.5170}, {0.1375, 0.22}, {0.16, 0.40}, {163.50, 40.47}},
		{{14.725, 4.008}, {13.929, 3.102}, {20.39, 7.54}, {13.99, 3.66}, {20.96, 4.6}, {21.16, 6.84}, {36.92, 6.86}},
		{{4063.20, 543.16}, {3969.54, 563.79}, {3975.34, 356.32}, {2320.08, 355.31}, {3610.09, 461.8253}, {3889.64, 503.86}, {3750.91, 334.53}},
	}
	for i, row := range printed { // the last column is 5 rings again
		printed[i] = append(row, row[1])
	}
	return printed
}
