package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/papers"
	"github.com/starling-pso/starling/cmd/starling/internal/study"
)

type reproduceCommand struct {
	machine study.Machine
	runs    int
	json    bool
}

func newReproduceCommand() *cobra.Command {
	c := &reproduceCommand{}
	names := strings.Join(papers.Names(), ", ")
	cmd := &cobra.Command{
		Use:   "reproduce NAME",
		Short: "Repeat a paper's experiments, and print our figures beside its own",
		Long:  "Repeat a paper's experiments, and print our figures beside its own.\n\nNAME is one of " + names + ".",
		Example: `  starling reproduce parallel-swarms
  starling reproduce gidn --runs 3 --cec-data DIR`,
		ValidArgs: papers.Names(),
		Args:      oneArgument("a paper's name: " + names),
		RunE:      c.run,
	}
	flags := cmd.Flags()
	flags.IntVar(&c.runs, "runs", 0, "runs for each figure (default: as in the paper)")
	registerCECData(flags, &c.machine.CECData)
	registerMachine(flags, &c.machine.Backend, &c.machine.Threads)
	flags.BoolVar(&c.json, "json", false, "print the results as one JSON object")
	return cmd
}

func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s", cmd.Name(), what)
		}
		return nil
	}
}

func (c *reproduceCommand) run(cmd *cobra.Command, args []string) error {
	protocol, err := papers.Find(args[0])
	if err != nil {
		return err
	}
	if err := handOver(cmd, c.machine.Backend, false); err != nil {
		return err
	}
	c.machine.GPUs = linkedGPUs()
	experiment, err := protocol.Prepare(c.machine, c.runs)
	if err != nil {
		return err
	}
	bar := newProgressBar(cmd.ErrOrStderr())
	err = experiment.Run(cmd.Context(), bar.count)
	bar.close()
	if err != nil {
		return failed(err)
	}
	return failed(emit(cmd.OutOrStdout(), protocol, c.json))
}
