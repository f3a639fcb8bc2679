package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
)

type runCommand struct {
	function, formula string
	command           commandFlags
	remote            remoteFlags
	variant           variantFlags
	solver            solver

	inequalities, equalities int // that a program gives after its value
}

func newRunCommand() *cobra.Command {
	c := &runCommand{}
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Find the best point of a function, a formula or a program",
		Long: `Find the best point of a function, a formula or a program.

The default algorithm stops by itself. Once you give a limit, the run stops at
the first that it meets, and only those that you give apply. Add --converge to
let it stop by itself too.`,
		Example: `  starling run --function rastrigin --dim 32
  starling run --formula '(k-3.4)^2 + (y-0.5)^2' --var k=0:10:int --var y=-1:1
  starling run --formula 'sum(i, 1, n, x[i]^4 - 16*x[i]^2 + 5*x[i])' --dim 30 --bounds=-5:5
  starling run --formula 'x^2 + y^2' --var x=-5:5 --var y=-5:5 --subject-to 'x + y == 2'
  starling run --command ./simulate --var gain=1e-3:1e3:log --var lag=0:2 --evaluations 2000
  starling run --function ackley --dim 100 --shift --algorithm ring --particles 65536 --time 10s --json`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.function, "function", "", "a built-in function's `name`; starling info lists them")
	flags.StringVar(&c.formula, "formula", "", "an `expression` of the variables")
	c.command.register(flags)
	flags.IntVar(&c.inequalities, "inequalities", 0, "the program follows its value with `N` numbers that must be at most 0")
	flags.IntVar(&c.equalities, "equalities", 0, "and then with `N` that must be 0, within --tolerance")
	flags.BoolVar(&c.solver.problem.Maximize, "maximize", false, "seek the highest value")
	c.solver.register(flags)
	c.variant.register(flags)
	c.remote.register(flags)
	return cmd
}

func (c *runCommand) run(cmd *cobra.Command, _ []string) error {
	if err := c.checkSource(cmd); err != nil {
		return err
	}
	if err := c.constrainOutputs(); err != nil {
		return err
	}
	if err := c.solver.exports.check(nil); err != nil {
		return err
	}
	if err := c.solver.handOver(cmd, c.function != "" || c.formula != ""); err != nil {
		return err
	}
	c.solver.problem.ID = c.command.command
	if c.remote.given() { // the server may move, and the objective is whatever the workers run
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
	outcome := newOutcome(cmd)
	outcome.Function = name
	return c.solver.solve(cmd, outcome, func(run *report.Run) (printable, report.Document) {
		c.command.reportFailures(outcome.warn)
		return outcome, c.document(run)
	})
}

// constrainOutputs makes a constraint of each of a program's further outputs.
func (c *runCommand) constrainOutputs() error {
	const most = 4096
	switch {
	case c.inequalities < 0 || c.equalities < 0 || c.inequalities > most || c.equalities > most-c.inequalities:
		return fmt.Errorf("--inequalities and --equalities must be from 0 up, and at most %d together", most)
	case c.inequalities+c.equalities > 0 && c.command.command == "" && !c.remote.given():
		return errors.New("--inequalities and --equalities only go with --command and --remote: use --subject-to")
	}
	for k := range c.inequalities + c.equalities {
		constraint := fitness.Constraint{Function: fitness.Output(k), Equality: k >= c.inequalities, Tolerance: c.solver.tolerance}
		c.solver.problem.Constraints = append(c.solver.problem.Constraints, constraint)
	}
	return nil
}

// checkSource wants one objective, and no flag that belongs to another kind.
func (c *runCommand) checkSource(cmd *cobra.Command) error {
	sources := 0
	for _, given := range []bool{c.function != "", c.formula != "", c.command.command != "", c.remote.given()} {
		if given {
			sources++
		}
	}
	if sources != 1 {
		return errors.New("say what to optimise with one of --function, --formula, --command and --remote")
	}
	if flags := cmd.Flags(); flags.Changed("processes") && flags.Changed("threads") {
		return errors.New("--processes sets the threads too: give only one of them")
	}
	for _, owner := range []struct {
		name  string
		given bool
		flags string
	}{
		{"function", c.function != "", "shift rotate instance cec-data no-noise"},
		{"command", c.command.command != "", "processes timeout"},
		{"remote", c.remote.given(), "queue batch creds nkey tls-ca tls-cert tls-key"},
	} {
		for flag := range strings.FieldsSeq(owner.flags) {
			if cmd.Flags().Changed(flag) && !owner.given {
				return fmt.Errorf("--%s only goes with --%s", flag, owner.name)
			}
		}
	}
	return nil
}

// openObjective sets the problem's objective. A built-in function also has a
// name and a usual box.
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
	case c.formula != "":
		p.Objective, err = formula.Compile(c.formula, variables)
	case c.remote.given():
		p.Objective, release, err = c.remote.open(cmd)
	default:
		p.Objective, release, err = c.command.open(cmd)
	}
	return name, usual, release, err
}
