package main

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
	"github.com/starling-pso/starling/swarm"
)

// A workerCommand has those flags of a run that state a problem, or say where to work on it.
type workerCommand struct{ runCommand }

// wholeProblemFlags state more than an objective, and so make a worker hold shards too.
const wholeProblemFlags = "var dim init start let subject-to tolerance maximize inequalities equalities formula formula-file"

func newWorkerCommand() *cobra.Command {
	c := &workerCommand{}
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Evaluate points, or hold a part of a swarm, for runs on other machines",
		Long: `Evaluate points, or hold a part of a swarm, for runs on other machines.

A worker takes points from a queue on a NATS server until it is interrupted. It
only ever runs the objective on its own command line. Any number may join or
leave during a run.

Given the variables too, and all else that states a run's problem, it also holds
a shard for a run with --shards: one, or one for each GPU that --device names.`,
		Example: `  starling worker --remote nats://127.0.0.1:4222 --command ./simulate --processes 8
  starling worker --remote nats://127.0.0.1:4222 --source cost.go --data prices=prices.csv
  starling worker --remote nats://127.0.0.1:4222 --function ackley --dim 32 --device all`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags, search := cmd.Flags(), &c.solver.search
	c.remote.registerShared(flags)
	c.registerProblem(flags)
	registerMachine(flags, &search.options.Backend, &search.options.Threads)
	search.device.register(flags)
	return cmd
}

func (c *workerCommand) run(cmd *cobra.Command, _ []string) error {
	holdsShards := slices.ContainsFunc(strings.Fields(wholeProblemFlags), cmd.Flags().Changed)
	if err := c.check(cmd, holdsShards); err != nil {
		return err
	}
	var hosts []swarm.Host
	objective, closeObjective, err := fitness.Objective(nil), func() {}, error(nil)
	if holdsShards {
		hosts, err = c.openHosts(cmd)
		objective = c.solver.problem.Objective
	} else {
		objective, closeObjective, err = c.openAnyDimension(cmd)
	}
	if err != nil {
		return err
	}
	defer closeObjective()
	if name := c.solver.search.backend(); name != "auto" && name != "cuda" {
		backend, err := kernel.Select(name)
		if err != nil {
			return err
		}
		objective = onBackend{objective, backend}
	}
	return c.work(cmd, objective, hosts)
}

func (c *workerCommand) check(cmd *cobra.Command, holdsShards bool) error {
	flags, search, isProgram := cmd.Flags(), &c.solver.search, c.command.command != ""
	switch {
	case !c.remote.given():
		return errors.New("there is nowhere to take work from: give --remote URL, or --serve")
	case !exactlyOne(c.function != "", isProgram, c.solver.source.given(), c.formula.given()):
		return errors.New("a worker needs one objective: give either --command or --function, or --source or --formula")
	case holdsShards && isProgram:
		return errors.New("a worker with --command only evaluates points: give the variables and the constraints to the run")
	case !holdsShards && (flags.Changed("device") || search.options.Backend == "cuda"):
		return errors.New("a worker uses a GPU only to hold shards: give it the run's flags for the problem, with --dim or --var")
	case search.options.Threads < 0 || search.options.Threads > maxProcesses:
		return fmt.Errorf("--threads must be from 1 to %d, not %d", maxProcesses, search.options.Threads)
	case holdsShards:
		return cmp.Or(c.checkOutputs(), onlyWith(cmd, "function", c.function != "", variantFlagNames), c.command.checkProcesses())
	}
	return c.command.checkProcesses()
}

func (c *workerCommand) work(cmd *cobra.Command, objective fitness.Objective, hosts []swarm.Host) error {
	queue, leave, err := c.remote.openQueue(cmd)
	if err != nil {
		return err
	}
	defer leave()

	slots := cmp.Or(c.command.processes, c.solver.search.options.Threads, runtime.GOMAXPROCS(0))
	load := plural(slots, "point")
	if hosts != nil {
		load = plural(len(hosts), "shard") + " or " + load
	}
	newLogger(cmd).Printf("working on the queue %q, %s at a time", c.remote.queue, load)
	group, ctx := errgroup.WithContext(cmd.Context())
	for range slots {
		group.Go(func() error { return queue.Work(ctx, objective) })
	}
	for _, host := range hosts {
		group.Go(func() error { return queue.Hold(ctx, host) })
	}
	return failed(group.Wait())
}

// openHosts states the problem as a run does, and returns a host for each device.
func (c *workerCommand) openHosts(cmd *cobra.Command) (hosts []swarm.Host, err error) {
	s := &c.solver
	if err := handOver(cmd, s.search.backend(), true); err != nil { // each shard's size then decides
		return nil, err
	}
	s.problem.Constraints = c.outputs.constraints(s.tolerance)
	if err := s.readData(cmd, c.formula.given()); err != nil {
		return nil, err
	}
	_, usual, _, err := c.openObjective(cmd) // only a program would have to be closed
	if err != nil {
		return nil, err
	}
	if err := s.describe(usual); err != nil {
		return nil, err
	}
	one, devices, err := s.search.device.resolve(s.search.options.Backend)
	if err != nil {
		return nil, err
	}
	if devices == nil {
		devices = []int{one}
	}
	threads := max(cmp.Or(s.search.options.Threads, runtime.GOMAXPROCS(0))/len(devices), 1)
	for _, device := range devices {
		host, err := swarm.NewHost(s.problem, &swarm.Options{Backend: s.search.backend(), Device: device, Threads: threads})
		if err != nil {
			return nil, err
		}
		hosts = append(hosts, host)
	}
	return hosts, nil
}

// openAnyDimension returns an objective alone, whose variables are left to each run.
func (c *workerCommand) openAnyDimension(cmd *cobra.Command) (fitness.Objective, func(), error) {
	source := &c.solver.source
	if err := source.readData(cmd, false); err != nil {
		return nil, nil, err
	}
	switch {
	case c.command.command != "":
		return c.command.open(cmd)
	case source.given():
		file, err := source.open(cmd)
		if err != nil {
			return nil, nil, err
		}
		objective, err := file.compile(cmd, 0) // each run says how many outputs it wants
		return objective, func() {}, cmp.Or(err, onlyWith(cmd, "function", false, variantFlagNames+" bounds"))
	}
	f := anyDimension{c.function, c.variant, c.solver.variables.bounds}
	_, err := f.Evaluator(validDim(c.function), kernel.Backend{}) // to refuse a wrong name before waiting for work
	return f, func() {}, err
}

// onBackend evaluates points with the kernels that the user has chosen.
type onBackend struct {
	fitness.Objective
	backend kernel.Backend
}

func (o onBackend) Evaluator(dim int, _ kernel.Backend) (fitness.Evaluator, error) {
	return o.Objective.Evaluator(dim, o.backend)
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
