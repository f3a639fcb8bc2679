package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/device"
	"github.com/starling-pso/starling/swarm"
)

// A solver is what run and fit share: a source, and everything but the other kinds of objective.
type solver struct {
	source      sourceFlags
	variables   variableFlags
	constraints []string
	tolerance   float64
	search      searchFlags
	exports     exportFlags

	problem swarm.Problem
	options swarm.Options
}

// registerProblem adds the flags that a worker has too.
func (s *solver) registerProblem(flags *pflag.FlagSet) {
	s.source.register(flags)
	s.variables.register(flags)
	flags.StringArrayVar(&s.constraints, "subject-to", nil, "a `constraint`: A <= B, A >= B or A == B; repeatable")
	flags.Float64Var(&s.tolerance, "tolerance", 0, "how far a constraint may be missed (default: 0, or for == about 1e-9 of its size)")
}

// registerSearch adds the rest.
func (s *solver) registerSearch(flags *pflag.FlagSet) {
	s.search.register(flags)
	o := &s.search.options
	flags.StringVar(&o.Checkpoint, "checkpoint", "", "save the run to this `file` now and then, at an interrupt, and at its end")
	flags.DurationVar(&o.CheckpointEvery, "checkpoint-every", 0, "the time between checkpoints (default 5m)")
	flags.BoolVar(&o.Resume, "resume", false, "carry on from the checkpoint, or start afresh if there is none yet")
	flags.StringVar(&o.Knowledge, "knowledge", "", "keep a knowledge base in this `file`, to spare later runs the same evaluations")
	s.exports.register(flags, "print the result as one JSON object")
}

// handOver passes the command to the GPU's companion, if it should run there.
func (s *solver) handOver(cmd *cobra.Command, runsOnGPU bool) error {
	return handOver(cmd, s.search.backend(), runsOnGPU && s.largeSwarm())
}

func (s *solver) largeSwarm() bool { return device.Fills(s.search.options.Particles) }

// formulas returns those that may use the data beside the objective.
func (s *solver) formulas() []string { return slices.Concat(s.constraints, s.variables.terms) }

func (s *solver) readData(cmd *cobra.Command, objectiveIsFormula bool) error {
	err := s.source.readData(cmd, objectiveIsFormula || s.constraints != nil)
	s.variables.data = s.source.data.tables
	return err
}

// prepare completes the problem and the options from the flags.
func (s *solver) prepare(usual *box) (err error) {
	if err := s.describe(usual); err != nil {
		return err
	}
	if s.options, err = s.search.resolve(); err != nil {
		return err
	}
	return s.checkFilesDiffer()
}

// describe gives the problem its variables and constraints.
func (s *solver) describe(usual *box) error {
	if err := s.variables.describe(&s.problem, usual); err != nil {
		return err
	}
	variables, err := s.variables.names()
	if err != nil {
		return err
	}
	for _, text := range s.constraints {
		constraints, err := formula.Constraints(text, variables)
		if err != nil {
			return fmt.Errorf("--subject-to: %w", err)
		}
		for _, constraint := range constraints {
			constraint.Tolerance = cmp.Or(s.tolerance, constraint.Tolerance)
			s.problem.Constraints = append(s.problem.Constraints, constraint)
		}
	}
	return nil
}

func (s *solver) checkFilesDiffer() error {
	flags := []string{"--checkpoint", "--knowledge", "--report", "--csv"}
	paths := []string{s.options.Checkpoint, s.options.Knowledge, s.exports.page, s.exports.csv}
	for i, path := range paths {
		for j, other := range paths[:i] {
			if path != "" && other != "" && samePlace(path, other) {
				return fmt.Errorf("%s and %s both name %s: give each a file of its own", flags[j], flags[i], path)
			}
		}
	}
	return nil
}

// A presenter completes a run's result, for standard output and for files.
type presenter func(*report.Run) (printable, report.Document)

// solve runs the swarm, and prints and exports what present makes of its
// outcome, even if the run has failed or was interrupted.
func (s *solver) solve(cmd *cobra.Command, o *outcome, present presenter) error {
	bar := showProgress(cmd.ErrOrStderr(), &s.options)
	recorder := s.exports.recorder(&s.options)
	run, err := swarm.New(s.problem, &s.options)
	if err != nil {
		return err
	}
	recorder.Watch(s.problem, run.View())
	result, runErr := run.Run(cmd.Context())
	bar.close()
	if result.Stop == swarm.StopCanceled && s.options.Checkpoint != "" && errors.Is(runErr, cmd.Context().Err()) {
		cmd.PrintErrf("starling: saved %s: add --resume to carry on\n", s.options.Checkpoint)
	}
	o.record(result, s.problem.Names)
	page := recorder.Finish(s.problem, result, runErr)
	shown, document := present(page)
	page.Warnings = o.Warnings
	if errors.Is(runErr, swarm.ErrTooLarge) { // which is the input's fault, and leaves no answer to print
		return runErr
	}
	return failed(cmp.Or(runErr, s.exports.publish(cmd, shown, document)))
}
