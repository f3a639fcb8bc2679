package main

import (
	"errors"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/process"
)

// commandFlags are the flags that make an objective of a program.
type commandFlags struct {
	command   string
	processes int
	timeout   time.Duration

	unreported *process.Program // once it is open, until its failures are reported
}

const maxProcesses = 4096

func (c *commandFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&c.command, "command", "", "a shell `command` that answers each line of numbers with a line holding the value")
	flags.IntVar(&c.processes, "processes", 0, "how many copies of the command to run at once (default: one for each core)")
	flags.DurationVar(&c.timeout, "timeout", 0, "restart the command if one point takes longer than this (default: no limit)")
}

// open returns the program, and a function that ends it and reports its failures.
func (c *commandFlags) open(cmd *cobra.Command) (fitness.Objective, func(), error) {
	switch {
	case strings.TrimSpace(c.command) == "":
		return nil, nil, errors.New("--command is empty: name the program to run")
	case c.timeout < 0:
		return nil, nil, fmt.Errorf("--timeout must be above zero, not %v", c.timeout)
	}
	if err := c.checkProcesses(); err != nil {
		return nil, nil, err
	}
	program := &process.Program{Command: c.command, Timeout: c.timeout, Log: newLogger(cmd)}
	c.unreported = program
	return program, func() {
		if err := program.Close(); err != nil {
			program.Log.Print(err)
		}
		c.reportFailures(program.Log.Printf)
	}, nil
}

func (c *commandFlags) checkProcesses() error {
	if c.processes < 0 || c.processes > maxProcesses {
		return fmt.Errorf("--processes must be from 1 to %d, not %d", maxProcesses, c.processes)
	}
	return nil
}

func (c *commandFlags) reportFailures(say func(format string, args ...any)) {
	if c.unreported == nil {
		return
	}
	f := c.unreported.Failures()
	c.unreported = nil
	if f != (process.Failures{}) {
		say("the program crashed %s and timed out %s, which left %s without a value",
			plural(f.Crashes, "time"), plural(f.Timeouts, "time"), plural(f.Abandoned, "point"))
	}
}

// newLogger returns a logger for notices that do not end the command.
func newLogger(cmd *cobra.Command) *log.Logger { return log.New(cmd.ErrOrStderr(), "starling: ", 0) }
