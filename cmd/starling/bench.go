package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/bench"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/swarm"
)

type benchCommand struct {
	options bench.Options
	size    bench.Size
	json    bool

	formula   string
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

With --formula, time that instead: alone, and under every algorithm.

With --backend cuda, check the GPU's digest against the CPU's, and then time it.`,
		Example: `  starling bench
  starling bench --backend avx2 --particles 1048576 --dim 32 --json
  starling bench --formula 'sum(i, 1, n, x[i]^4 - x[i])' --dim 20 --bounds=-2:2`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	registerBackend(flags, &c.options.Backend)
	registerDevice(flags, &c.options.Device)
	flags.IntVar(&c.size.Particles, "particles", 0, "time whole iterations of this many particles (default: three sizes)")
	flags.IntVar(&c.size.Dim, "dim", 32, "their dimension")
	flags.StringVar(&c.formula, "formula", "", "an `expression` to time, of x[1]..x[n] or of the variables that --var names")
	flags.StringVar(&c.variables.bounds, "bounds", "", "the box of x, as `LO:HI`")
	flags.StringArrayVar(&c.variables.named, "var", nil, "a variable of the formula, as `NAME=LO:HI`; repeatable")
	flags.StringArrayVar(&c.variables.terms, "let", nil, "a term of the formula, as `NAME=FORMULA`; repeatable")
	flags.IntVar(&c.options.Rounds, "rounds", 5, "each figure is the median of this many")
	flags.BoolVar(&c.json, "json", false, "print the figures as one JSON object")
	return cmd
}

func (c *benchCommand) run(cmd *cobra.Command, _ []string) error {
	if flags := cmd.Flags(); flags.Changed("particles") {
		c.options.Sizes = []bench.Size{c.size}
	} else if flags.Changed("dim") {
		c.options.Sizes = []bench.Size{{Particles: 1024, Dim: c.size.Dim}}
	}
	if c.options.Rounds < 1 {
		return fmt.Errorf("--rounds must be above zero, not %d", c.options.Rounds)
	}
	if err := c.readFormula(cmd.Flags()); err != nil {
		return err
	}
	if err := handOver(cmd, c.options.Backend, false); err != nil {
		return err
	}
	report, err := bench.Run(cmd.Context(), c.options)
	if errors.Is(err, bench.ErrDigestMismatch) {
		return failed(err)
	}
	if err != nil {
		return err
	}
	return failed(emit(cmd.OutOrStdout(), benchReport{report}, c.json))
}

// readFormula sets the problem, if the user has one.
func (c *benchCommand) readFormula(flags *pflag.FlagSet) error {
	if !flags.Changed("formula") {
		if flags.Changed("bounds") || flags.Changed("var") || flags.Changed("let") {
			return errors.New("--bounds, --var and --let describe a formula: give it with --formula")
		}
		return nil
	}
	if c.options.Backend == "cuda" {
		return errors.New("--formula is timed only on the CPU: leave out --backend cuda")
	}
	if flags.Changed("dim") || flags.Changed("bounds") || !flags.Changed("var") {
		c.variables.dim = c.size.Dim
	}
	variables, err := c.variables.names()
	if err != nil {
		return err
	}
	objective, err := formula.Compile(c.formula, variables)
	if err != nil {
		return err
	}
	c.options.Problem = &swarm.Problem{Objective: objective}
	return c.variables.describe(c.options.Problem, nil)
}

type benchReport struct {
	*bench.Report
}

func (r benchReport) Print(w *strings.Builder) {
	if r.GPU != nil {
		fmt.Fprintf(w, "%s gave the CPU's digest in all %d runs.\n", r.GPU.Device, r.GPU.DigestsChecked)
		fmt.Fprintln(w, "Times are in ns for one coordinate of one particle.")
		fmt.Fprint(w, "\nring on Rastrigin\tcuda\tCPU, all threads\tspeed-up\tof its bandwidth\n")
		for _, row := range r.GPU.Iterations {
			fmt.Fprintf(w, "%s\t%.3g\t%.3g on %s\t%.2fx\t", row.Work, row.Nanos, row.CPUNanos, row.CPUBackend, row.SpeedUp)
			if row.BandwidthShare > 0 {
				fmt.Fprintf(w, "%.0f%% of %.0f GB/s", 100*row.BandwidthShare, r.GPU.BandwidthGBs)
			}
			fmt.Fprintln(w)
		}
		return
	}
	fmt.Fprintf(w, "%s, %s, one thread. Times are in ns for one coordinate of one particle.\n", r.CPU, r.Go)
	if r.Objective != nil {
		printBackends(w, "the formula", r.Objective)
	} else {
		fmt.Fprint(w, "\nkernel\tback end\tns\tplain Go\tspeed-up\tof peak FMA rate\n")
		printRows(w, r.Kernels)
		fmt.Fprint(w, "\nring on Rastrigin\tback end\tns\tplain Go\tspeed-up\tof peak FMA rate\tof streaming rate\n")
		printRows(w, r.Iterations)
		printBackends(w, "every kernel", r.AllKernels)
	}
	fmt.Fprint(w, "\nalgorithm\tback end\tns\ttime over ring's\n")
	for _, t := range r.Algorithms {
		fmt.Fprintf(w, "%s\t%s\t%s\t%.2f\n", t.Work, t.Backend, nanoseconds(t.Nanos), 1/t.Speed)
	}
}

// printBackends gives each piece of work a line, and each back end a column. The first is the yardstick.
func printBackends(w *strings.Builder, title string, timings []bench.Timing) {
	fmt.Fprint(w, "\n", title)
	for _, t := range timings {
		if t.Work == timings[0].Work {
			fmt.Fprint(w, "\t", t.Backend)
		}
	}
	for _, t := range timings {
		if t.Backend == timings[0].Backend {
			fmt.Fprintf(w, "\n%s\t%s", t.Work, nanoseconds(t.Nanos))
		} else {
			fmt.Fprintf(w, "\t%s, %.1fx", nanoseconds(t.Nanos), t.Speed)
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
