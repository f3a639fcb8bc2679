// Starling optimises functions and fits models with particle swarms.
//
// Run "starling help" for the commands, and see docs/command-line.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once, but not the echo of the first that
	// timeout(1) or a scheduler sends to the whole process group.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	// A closed pipe fails the write, and does not end a run that has files to save.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	os.Exit(execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// The exit statuses.
const (
	exitOK          = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
	exitReaderGone  = 141 // as after SIGPIPE
)

// A failure is an error of the work itself. Any other is the input's fault.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// failed marks err, which may be nil, as a failure.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// interruptible returns early if the context ends. It is for reading a terminal
// or a pipe, which cannot be interrupted, only abandoned.
func interruptible[T any](ctx context.Context, read func() (T, error)) (T, error) {
	var result T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return *new(T), ctx.Err()
	}
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(plainWriter{stdout})
	root.SetErr(plainWriter{stderr})

	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, errReaderGone):
		return exitReaderGone
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		root.PrintErrln("starling: interrupted")
		return exitInterrupted
	}
	root.PrintErrln("starling:", err)
	switch {
	case ctx.Err() != nil:
		return exitInterrupted
	case errors.As(err, &failure{}):
		return exitFailed
	}
	return exitBadInput
}

func init() { cobra.EnableCommandSorting = false }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "starling",
		Short: "Optimise functions and fit models with particle swarms",
		Example: `  starling run --function rastrigin --dim 32
  starling fit data.csv --model 'y = b1*(1-exp(-b2*x))' --var b1=0:5000 --var b2=0:0.01
  starling help run`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			if similar := cmd.SuggestionsFor(args[0]); len(similar) > 0 {
				return fmt.Errorf("unknown command %q: did you mean %q?", args[0], similar[0])
			}
			return fmt.Errorf("unknown command %q: see starling --help", args[0])
		},
		RunE:                       func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		SuggestionsMinimumDistance: 2,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w: see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(newRunCommand(), newFitCommand(), newEvalCommand(), newStudyCommand(), newReportCommand(), newReproduceCommand(), newBenchCommand(), newWorkerCommand(), newInfoCommand())
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false
		watchObjectives(cmd)
		if cmd.Flags().Lookup("set") != nil {
			cmd.SetUsageTemplate(cmd.UsageTemplate() + settingsHelp)
		}
	}
	return root
}
