package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/swarm"
)

type runCommand struct {
	function  string
	variant   variantFlags
	variables variableFlags
	maximize  bool
	search    searchFlags
	json      bool
}

func newRunCommand() *cobra.Command {
	c := &runCommand{}
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Find the best point of a function",
		Long: `Find the best point of a function.

The run stops at the first limit that it meets. Once one is given, only those
that are given apply.`,
		Example: `  starling run --function rastrigin --dim 32
  starling run --function ackley --dim 100 --shift --algorithm ring --particles 65536 --time 10s --json`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.function, "function", "", "a built-in function's `name`; starling info lists them")
	c.variables.register(flags)
	flags.BoolVar(&c.maximize, "maximize", false, "seek the highest value")
	c.search.register(flags)
	c.variant.register(flags)
	flags.BoolVar(&c.json, "json", false, "print the result as one JSON object")
	return cmd
}

func (c *runCommand) run(cmd *cobra.Command, _ []string) error {
	if c.function == "" {
		return errors.New("there is nothing to optimise: give --function")
	}
	dim, err := c.variables.count()
	if err != nil {
		return err
	}
	f, err := c.variant.function(c.function, dim, c.variables.bounds)
	if err != nil {
		return err
	}
	problem := swarm.Problem{Objective: f, Maximize: c.maximize}
	if err := c.variables.describe(&problem, usualBox(f)); err != nil {
		return err
	}
	options, err := c.search.resolve()
	if err != nil {
		return err
	}

	bar := showProgress(cmd.ErrOrStderr(), &options)
	s, err := swarm.New(problem, &options)
	if err != nil {
		return err
	}
	result, runErr := s.Run(cmd.Context())
	bar.close()

	outcome := newOutcome(result, problem.Names)
	outcome.Function = f.Name
	return failed(errors.Join(runErr, emit(cmd.OutOrStdout(), outcome, c.json)))
}
