package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/bench"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/swarm"
)

type benchCommand struct {
	options bench.Options
	size    bench.Size
	device  deviceFlag
	json    bool

	formula   formulaFlags
	source    sourceFlags
	outputs   outputFlags
	variables variableFlags
}

func newBenchCommand() *cobra.Command {
	c := &benchCommand{}
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure each back end's speed-up over plain Go on this machine",
		Long: `Measure each back end's speed-up over plain Go on this machine, and how near it
comes to the machine's own limits. Then time every kernel and every algorithm.
Run it while nothing else runs.

With --source or --formula, time that instead: alone, and under every algorithm.
A source is set beside Go's own build of it, if go is on PATH, and the lines at
which its points go their own ways are listed.

With --backend cuda, check the GPU's digest against the CPU's, and then time it.`,
		Example: `  starling bench
  starling bench --backend avx2 --particles 1048576 --dim 32 --json
  starling bench --source cost.go --dim 8 --bounds=0:1
  starling bench --formula 'sum(i, 1, n, x[i]^4 - x[i])' --dim 20 --bounds=-2:2`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	registerBackend(flags, &c.options.Backend)
	c.device.register(flags)
	flags.IntVar(&c.size.Particles, "particles", 0, "time whole iterations of this many particles (default: three sizes)")
	flags.IntVar(&c.size.Dim, "dim", 32, "their dimension")
	c.formula.register(flags)
	c.source.register(flags)
	c.outputs.register(flags)
	flags.StringVar(&c.variables.bounds, "bounds", "", "the box of x, as `LO:HI`")
	flags.StringArrayVar(&c.variables.named, "var", nil, "a variable, as `NAME=LO:HI`; repeatable")
	flags.StringArrayVar(&c.variables.terms, "let", nil, "a term of the formula, as `NAME=FORMULA`; repeatable")
	flags.IntVar(&c.options.Rounds, "rounds", 5, "each figure is the median of this many")
	flags.BoolVar(&c.json, "json", false, "print the figures as one JSON object")
	return cmd
}

func (c *benchCommand) run(cmd *cobra.Command, _ []string) error {
	if flags := cmd.Flags(); flags.Changed("particles") {
		c.options.Sizes = []bench.Size{c.size}
	} else if flags.Changed("dim") || c.source.given() {
		c.options.Sizes = []bench.Size{{Particles: 1024, Dim: c.size.Dim}}
	}
	if c.options.Rounds < 1 {
		return fmt.Errorf("--rounds must be above zero, not %d", c.options.Rounds)
	}
	if err := c.checkObjective(cmd); err != nil {
		return err
	}
	c.options.Backend = c.device.backend(c.options.Backend)
	err := handOver(cmd, c.options.Backend, false)
	if err != nil {
		return err
	}
	if c.options.Device, c.options.Devices, err = c.device.resolve(c.options.Backend); err != nil {
		return err
	}
	profile, release, err := c.openProblem(cmd)
	if err != nil {
		return err
	}
	defer release()
	report, err := bench.Run(cmd.Context(), c.options)
	if errors.Is(err, bench.ErrDigestMismatch) || errors.As(err, new(*fitness.PointError)) {
		return failed(err)
	}
	if err != nil {
		return err
	}
	subject := "Rastrigin"
	if profile != nil {
		subject = profile.Name
	} else if c.options.Problem != nil {
		subject = "the formula"
	}
	return failed(emit(cmd.OutOrStdout(), benchReport{report, profile, subject}, c.json))
}

func (c *benchCommand) checkObjective(cmd *cobra.Command) error {
	hasFormula := c.formula.given() || cmd.Flags().Changed("formula")
	if hasFormula && c.source.given() {
		return errors.New("there is one objective to time: give --source or --formula, not both")
	}
	return cmp.Or(
		onlyWith(cmd, "formula or --source", hasFormula || c.source.given(), "bounds var"),
		onlyWith(cmd, "formula", hasFormula, "let"),
		onlyWith(cmd, "source", c.source.given(), "inequalities equalities"),
		c.outputs.check(),
	)
}

// openProblem sets the problem, if the user has one. Only a source has a profile.
func (c *benchCommand) openProblem(cmd *cobra.Command) (profile *sourceProfile, release func(), err error) {
	flags := cmd.Flags()
	hasFormula := c.formula.given() || flags.Changed("formula")
	if err := c.source.readData(cmd, hasFormula); err != nil || !hasFormula && !c.source.given() {
		return nil, func() {}, err
	}
	if c.source.given() && !flags.Changed("dim") && !flags.Changed("var") {
		return nil, nil, errors.New("a source does not say how many variables it has: give --dim and --bounds, or --var")
	}
	if flags.Changed("dim") || hasFormula && (flags.Changed("bounds") || !flags.Changed("var")) {
		c.variables.dim = c.size.Dim
	}
	c.variables.data = c.source.data.tables
	problem := &swarm.Problem{}
	if err := c.variables.describe(problem, nil); err != nil {
		return nil, nil, err
	}
	if c.options.Problem = problem; c.source.given() {
		return c.openSource(cmd, problem)
	}
	variables, _ := c.variables.names() // describe has checked them
	problem.Objective, err = c.formula.compile(cmd, variables)
	return nil, func() {}, err
}

type benchReport struct {
	*bench.Report
	Source *sourceProfile `json:"source,omitempty"`

	subject string // what the rings ran on
}

func (r benchReport) Print(w *strings.Builder) {
	if r.GPU != nil {
		r.printGPU(w)
	} else {
		r.printCPU(w)
	}
	if r.Source != nil {
		r.Source.printRemarks(w)
	}
}

func (r benchReport) printGPU(w *strings.Builder) {
	fmt.Fprintf(w, "%s gave the CPU's digest in all %d runs.\n", r.GPU.Device, r.GPU.DigestsChecked)
	fmt.Fprintln(w, "Times are in ns for one coordinate of one particle.")
	fmt.Fprintf(w, "\nring on %s\tcuda\tCPU, all threads\tspeed-up\tof its bandwidth\n", r.subject)
	for _, row := range r.GPU.Iterations {
		fmt.Fprintf(w, "%s\t%.3g\t%.3g on %s\t%.2fx\t", row.Work, row.Nanos, row.CPUNanos, row.CPUBackend, row.SpeedUp)
		if row.BandwidthShare > 0 {
			fmt.Fprintf(w, "%.0f%% of %.0f GB/s", 100*row.BandwidthShare, r.GPU.BandwidthGBs)
		}
		fmt.Fprintln(w)
	}
}

func (r benchReport) printCPU(w *strings.Builder) {
	unit, coordinates := "one coordinate of one particle", 1.0
	if r.Source != nil {
		unit, coordinates = "one point", float64(r.Source.Dim)
	}
	fmt.Fprintf(w, "%s, %s, one thread. Times are in ns for %s.\n", r.CPU, r.Go, unit)
	if r.Objective == nil {
		fmt.Fprint(w, "\nkernel\tback end\tns\tplain Go\tspeed-up\tof peak FMA rate\n")
		printRows(w, r.Kernels)
		fmt.Fprint(w, "\nring on Rastrigin\tback end\tns\tplain Go\tspeed-up\tof peak FMA rate\tof streaming rate\n")
		printRows(w, r.Iterations)
		printBackends(w, "every kernel", r.AllKernels, 1)
	} else {
		printBackends(w, r.subject, r.Objective, coordinates)
		if r.Objective[0].Backend == bench.PlainGo {
			fmt.Fprintln(w, "Speeds are over the function alone, as Go compiles it. The portable back end interprets.")
		} else {
			fmt.Fprintln(w, "Speeds are over the portable back end, which interprets and is slower than compiled Go.")
		}
	}
	fmt.Fprint(w, "\nalgorithm\tback end\tns\ttime over ring's\n")
	for _, t := range r.Algorithms {
		fmt.Fprintf(w, "%s\t%s\t%s\t%.2f\n", t.Work, t.Backend, nanoseconds(t.Nanos*coordinates), 1/t.Speed)
	}
}

// printBackends gives each piece of work a line, and each back end a column. The first is
// the yardstick. Times are for some number of coordinates.
func printBackends(w *strings.Builder, title string, timings []bench.Timing, coordinates float64) {
	fmt.Fprint(w, "\n", title)
	for _, t := range timings {
		if t.Work == timings[0].Work {
			fmt.Fprint(w, "\t", t.Backend)
		}
	}
	for _, t := range timings {
		switch time := nanoseconds(t.Nanos * coordinates); {
		case t.Backend == timings[0].Backend:
			fmt.Fprintf(w, "\n%s\t%s", t.Work, time)
		case t.Speed < 1:
			fmt.Fprintf(w, "\t%s, %.2gx", time, t.Speed)
		default:
			fmt.Fprintf(w, "\t%s, %.1fx", time, t.Speed)
		}
	}
	fmt.Fprintln(w)
}

// nanoseconds has three digits, or more in place of an exponent.
func nanoseconds(t float64) string {
	if t >= 100 {
		return fmt.Sprintf("%.0f", t)
	}
	return fmt.Sprintf("%.3g", t)
}

func printRows(w *strings.Builder, rows []bench.Row) {
	for _, row := range rows {
		fmt.Fprintf(w, "%s\t%s\t%.3g\t%.3g\t%.1fx\t", row.Work, row.Backend, row.Nanos, row.PlainNanos, row.SpeedUp)
		if row.PeakShare > 0 {
			fmt.Fprintf(w, "%.0f%% of %.3g GFLOPS", 100*row.PeakShare, row.PeakGFLOPS)
		}
		if row.StreamShare > 0 {
			fmt.Fprintf(w, "\t%.0f%% of %.3g GB/s", 100*row.StreamShare, row.StreamGBs)
		}
		fmt.Fprintln(w)
	}
}
