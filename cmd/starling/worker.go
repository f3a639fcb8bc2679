package main

import (
	"cmp"
	"errors"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

type workerCommand struct {
	remote   remoteFlags
	program  commandFlags
	source   sourceFlags
	function string
	variant  variantFlags
	bounds   string
}

func newWorkerCommand() *cobra.Command {
	c := &workerCommand{}
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Evaluate points for runs on other machines",
		Long: `Evaluate points for runs on other machines.

A worker takes points from a queue on a NATS server until it is interrupted. It
only ever runs the objective on its own command line. Any number may join or
leave during a run.`,
		Example: `  starling worker --remote nats://127.0.0.1:4222 --command ./simulate --processes 8
  starling worker --remote nats://127.0.0.1:4222 --source cost.go --data prices=prices.csv`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	c.remote.registerShared(flags)
	c.program.register(flags)
	c.source.register(flags)
	flags.StringVar(&c.function, "function", "", "a built-in function's `name`, in place of --command")
	c.variant.register(flags)
	flags.StringVar(&c.bounds, "bounds", "", "the box that --shift lands in, as `LO:HI` (default: the function's own)")
	return cmd
}

func (c *workerCommand) run(cmd *cobra.Command, _ []string) error {
	if !c.remote.given() {
		return errors.New("there is nowhere to take work from: give --remote URL, or --serve")
	}
	objective, closeObjective, err := c.openObjective(cmd)
	if err != nil {
		return err
	}
	defer closeObjective()
	queue, leave, err := c.remote.openQueue(cmd)
	if err != nil {
		return err
	}
	defer leave()

	slots := cmp.Or(c.program.processes, runtime.GOMAXPROCS(0))
	newLogger(cmd).Printf("working on the queue %q, %s at a time", c.remote.queue, plural(slots, "point"))
	group, ctx := errgroup.WithContext(cmd.Context())
	for range slots {
		group.Go(func() error { return queue.Work(ctx, objective) })
	}
	return failed(group.Wait())
}

func (c *workerCommand) openObjective(cmd *cobra.Command) (fitness.Objective, func(), error) {
	if !exactlyOne(c.function != "", c.program.command != "", c.source.given()) {
		return nil, nil, errors.New("a worker needs one objective: give either --command or --function, or --source")
	}
	if err := c.source.readData(cmd, false); err != nil {
		return nil, nil, err
	}
	switch {
	case c.program.command != "":
		return c.program.open(cmd)
	case c.source.given():
		file, err := c.source.open(cmd)
		if err != nil {
			return nil, nil, err
		}
		objective, err := file.compile(cmd, 0) // each run says how many outputs it wants
		return objective, func() {}, cmp.Or(err, onlyWith(cmd, "function", false, variantFlagNames+" bounds"), c.program.checkProcesses())
	}
	f := anyDimension{c.function, c.variant, c.bounds}
	_, err := f.Evaluator(2, kernel.Backend{}) // to refuse a wrong name before waiting for work
	return f, func() {}, cmp.Or(err, c.program.checkProcesses())
}

// anyDimension is a built-in function whose dimension is left to the points.
type anyDimension struct {
	name    string
	variant variantFlags
	bounds  string
}

func (a anyDimension) Evaluator(dim int, backend kernel.Backend) (fitness.Evaluator, error) {
	f, err := a.variant.function(a.name, dim, a.bounds)
	if err != nil {
		return nil, err
	}
	return f.Evaluator(dim, backend)
}
