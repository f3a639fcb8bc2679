package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

type earlyWarningsKey struct{}

// warnEarly tells of a doubt that arises before there is an outcome. It goes to
// standard error at once, and into the outcome if the command has one.
func warnEarly(cmd *cobra.Command, format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	newLogger(cmd).Print("warning: ", warning)
	cmd.SetContext(context.WithValue(cmd.Context(), earlyWarningsKey{}, append(earlyWarnings(cmd), warning)))
}

func earlyWarnings(cmd *cobra.Command) []string {
	warnings, _ := cmd.Context().Value(earlyWarningsKey{}).([]string)
	return slices.Clone(warnings)
}

// objectiveFlags each name a command's one objective. The last value wins, as
// for any flag, but whoever gives two may have meant both.
var objectiveFlags = []string{"function", "formula", "formula-file", "source", "entry", "command"}

// A countedValue is a flag's value that counts how often it is set.
type countedValue struct {
	pflag.Value
	count int
}

func (v *countedValue) Set(text string) error {
	v.count++
	return v.Value.Set(text)
}

// watchObjectives makes a command warn of an objective that a later one replaces.
func watchObjectives(cmd *cobra.Command) {
	for _, name := range objectiveFlags {
		if flag := cmd.Flags().Lookup(name); flag != nil && flag.Value.Type() == "string" { // a list keeps every value
			flag.Value = &countedValue{Value: flag.Value}
		}
	}
	cmd.PreRun = func(cmd *cobra.Command, _ []string) {
		cmd.Flags().Visit(func(flag *pflag.Flag) {
			if v, ok := flag.Value.(*countedValue); ok && v.count > 1 {
				warnEarly(cmd, "--%s was given %d times, and only the last is used: there is one objective, so combine them into one", flag.Name, v.count)
			}
		})
	}
}
