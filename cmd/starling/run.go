package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
)

type runCommand struct {
	function string
	formula  formulaFlags
	command  commandFlags
	remote   remoteFlags
	outputs  outputFlags
	variant  variantFlags
	each     manyFlags
	missing  []string
	solver   solver
}

func newRunCommand() *cobra.Command {
	c := &runCommand{}
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Find the best point of a Go function, a formula or a program",
		Long: `Find the best point of a function in plain Go, a formula, a program or a built-in
function.

The default algorithm stops by itself. Once you give a limit, the run stops at
the first that it meets, and only those that you give apply. Add --converge to
let it stop by itself too.`,
		Example: `  starling run --source cost.go --data prices=prices.csv --dim 8 --bounds=0:1
  starling run --function rastrigin --dim 32
  starling run --formula '(k-3.4)^2 + (y-0.5)^2' --var k=0:10:int --var y=-1:1
  starling run --formula 'sum(i, 1, n, x[i]^4 - 16*x[i]^2 + 5*x[i])' --dim 30 --bounds=-5:5
  starling run --formula 'x^2 + y^2' --var x=-5:5 --var y=-5:5 --subject-to 'x + y == 2'
  starling run --each targets.csv --source arm.go --dim 6 --bounds=-3.2:3.2 --csv poses.csv
  starling run --command ./simulate --var gain=1e-3:1e3:log --var lag=0:2 --evaluations 2000
  starling run --function ackley --dim 100 --shift --algorithm ring --particles 65536 --time 10s --json
  starling run --function ackley --dim 32 --algorithm ring --particles 1048576 --serve --shards 2`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	c.registerProblem(flags)
	c.each.register(flags, "each", "solve one problem for each row of this table `file`, whose columns the objective uses")
	flags.StringArrayVar(&c.missing, "missing", nil, "with --each, a `value` that stands for no value; repeatable")
	c.solver.registerSearch(flags)
	c.remote.register(flags)
	return cmd
}

// registerProblem adds the flags that a worker has too.
func (c *runCommand) registerProblem(flags *pflag.FlagSet) {
	flags.StringVar(&c.function, "function", "", "a built-in function's `name`; starling info lists them")
	c.formula.register(flags)
	c.command.register(flags)
	c.outputs.register(flags)
	flags.BoolVar(&c.solver.problem.Maximize, "maximize", false, "seek the highest value")
	c.solver.registerProblem(flags)
	c.variant.register(flags)
}

func (c *runCommand) run(cmd *cobra.Command, _ []string) error {
	eachRow, err := c.each.given(cmd)
	if err := cmp.Or(err, onlyWith(cmd, "each", eachRow, "missing"), c.checkObjective(cmd)); err != nil {
		return err
	}
	c.solver.problem.Constraints = c.outputs.constraints(c.solver.tolerance)
	c.solver.exports.inputs = append(c.solver.source.inputs(), c.formula.path)
	if eachRow {
		return c.runEach(cmd)
	}
	if err := c.solver.exports.check(nil); err != nil {
		return err
	}
	if !c.remote.inShards { // or else the particles are the workers'
		if err := c.solver.handOver(cmd, c.isInternal()); err != nil {
			return err
		}
	}
	if err := c.solver.readData(cmd, c.formula.given()); err != nil {
		return err
	}
	c.solver.problem.ID = c.command.command
	if c.remote.evaluates() { // the server may move, and the objective is whatever the workers run
		c.solver.problem.ID = "the queue " + c.remote.queue
	}
	name, usual, release, err := c.openObjective(cmd)
	if err != nil {
		return err
	}
	defer release()
	if c.command.processes > 0 {
		c.solver.search.options.Threads = c.command.processes
	}
	if err := c.solver.prepare(usual); err != nil {
		return err
	}
	if c.remote.inShards {
		leave, err := c.remote.hire(cmd, &c.solver.options)
		if err != nil {
			return err
		}
		defer leave()
	}
	outcome := newOutcome(cmd)
	outcome.Function = name
	return c.solver.solve(cmd, outcome, func(run *report.Run) (printable, report.Document) {
		c.command.reportFailures(outcome.warn)
		return outcome, c.document(run)
	})
}

// isInternal reports whether Starling evaluates the objective itself.
func (c *runCommand) isInternal() bool {
	return c.function != "" || c.formula.given() || c.solver.source.given()
}

// checkObjective wants one objective, and no flag that belongs to another kind.
func (c *runCommand) checkObjective(cmd *cobra.Command) error {
	if err := c.remote.checkShards(cmd, c.isInternal()); err != nil {
		return err
	}
	if !exactlyOne(c.solver.source.given(), c.function != "", c.formula.given(), c.command.command != "", c.remote.evaluates()) {
		return errors.New("say what to optimise with one of --function, --formula, --source, --command and --remote")
	}
	if err := c.checkOutputs(); err != nil {
		return err
	}
	if flags := cmd.Flags(); flags.Changed("processes") && flags.Changed("threads") {
		return errors.New("--processes sets the threads too: give only one of them")
	}
	return cmp.Or(
		onlyWith(cmd, "function", c.function != "", variantFlagNames),
		onlyWith(cmd, "command", c.command.command != "", "processes timeout"),
		onlyWith(cmd, "remote", c.remote.given(), "queue batch creds nkey tls-ca tls-cert tls-key"),
	)
}

func (c *runCommand) checkOutputs() error {
	if c.outputs.count() > 0 && (c.function != "" || c.formula.given()) {
		return errors.New("--inequalities and --equalities only go with --source, --command and --remote: use --subject-to")
	}
	return c.outputs.check()
}

func exactlyOne(given ...bool) bool {
	first := slices.Index(given, true)
	return first >= 0 && !slices.Contains(given[first+1:], true)
}

// onlyWith refuses any of some flags, unless the flag that they belong to is given.
func onlyWith(cmd *cobra.Command, owner string, given bool, flags string) error {
	for flag := range strings.FieldsSeq(flags) {
		if cmd.Flags().Changed(flag) && !given {
			return fmt.Errorf("--%s only goes with --%s", flag, owner)
		}
	}
	return nil
}

// openObjective sets the problem's objective. A source also has a name, and a
// built-in function a name and a usual box.
func (c *runCommand) openObjective(cmd *cobra.Command) (name string, usual *box, release func(), err error) {
	variables, err := c.solver.variables.names()
	if err != nil {
		return "", nil, nil, err
	}
	p := &c.solver.problem
	release = func() {}
	switch {
	case c.function != "":
		f, err := c.variant.function(c.function, len(variables.Names)+variables.Vector, c.solver.variables.bounds)
		if err != nil {
			return "", nil, nil, err
		}
		p.Objective, name, usual = f, f.Name, usualBox(f)
	case c.formula.given():
		p.Objective, err = c.formula.compile(cmd, variables)
	case c.solver.source.given():
		name = c.solver.source.name()
		p.Objective, err = c.solver.source.compile(cmd, c.outputs, c.solver.search.options.Time, c.solver.formulas()...)
	case c.command.command == "":
		p.Objective, release, err = c.remote.open(cmd)
	default:
		p.Objective, release, err = c.command.open(cmd)
	}
	return name, usual, release, err
}
