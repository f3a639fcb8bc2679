package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/bench"
)

type benchCommand struct {
	options bench.Options
	size    bench.Size
	json    bool
}

func newBenchCommand() *cobra.Command {
	c := &benchCommand{}
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure each back end's speed-up over plain Go on this machine",
		Long: `Measure each back end's speed-up over plain Go on this machine, and how near it
comes to the machine's own limits. Run it while nothing else runs.

With --backend cuda, check the GPU's digest against the CPU's, and then time it.`,
		Example: `  starling bench
  starling bench --backend avx2 --particles 1048576 --dim 32 --json`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	registerBackend(flags, &c.options.Backend)
	registerDevice(flags, &c.options.Device)
	flags.IntVar(&c.size.Particles, "particles", 0, "time whole iterations of this many particles (default: three sizes)")
	flags.IntVar(&c.size.Dim, "dim", 32, "their dimension")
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
	if err := handOver(cmd.Context(), c.options.Backend, false); err != nil {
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

type benchReport struct {
	*bench.Report
}

func (r benchReport) Print(w *strings.Builder) {
	if r.GPU != nil {
		fmt.Fprintf(w, "%s gave the CPU's digest in all %d runs.\n", r.GPU.Device, r.GPU.DigestsChecked)
		fmt.Fprintln(w, "Times are in ns for one coordinate of one particle.")
		fmt.Fprint(w, "\nring on Rastrigin\tcuda\tCPU, all threads\tspeed-up\n")
		for _, row := range r.GPU.Iterations {
			fmt.Fprintf(w, "%s\t%.3g\t%.3g on %s\t%.2fx\n", row.Work, row.Nanos, row.CPUNanos, row.CPUBackend, row.SpeedUp)
		}
		return
	}
	fmt.Fprintf(w, "%s, %s, one thread. Times are in ns for one coordinate of one particle.\n", r.CPU, r.Go)
	fmt.Fprint(w, "\nkernel\tback end\tns\tplain Go\tspeed-up\tof peak FMA rate\n")
	printRows(w, r.Kernels)
	fmt.Fprint(w, "\nring on Rastrigin\tback end\tns\tplain Go\tspeed-up\tof peak FMA rate\tof streaming rate\n")
	printRows(w, r.Iterations)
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
