package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/fitness/formula"
)

// formulaFlags make an objective of a formula, which is typed or in a file.
type formulaFlags struct {
	text, path string
}

func (f *formulaFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.text, "formula", "", "an `expression` of the variables")
	flags.StringVar(&f.path, "formula-file", "", "a `file` that holds the formula")
}

func (f *formulaFlags) given() bool { return f.text != "" || f.path != "" }

func (f *formulaFlags) compile(cmd *cobra.Command, variables formula.Variables) (fitness.Objective, error) {
	if err := f.read(cmd); err != nil {
		return nil, err
	}
	objective, err := formula.Compile(f.text, variables)
	if err != nil && f.path != "" {
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	return objective, err
}

// read sets the text, if the formula is in a file.
func (f *formulaFlags) read(cmd *cobra.Command) error {
	const mostBytes = 16 << 20
	switch {
	case f.path == "":
		return nil
	case f.text != "":
		return errors.New("give --formula or --formula-file, not both")
	}
	text, err := readText(cmd, f.path, mostBytes)
	f.text = strings.TrimRight(text, " \t\r\n")
	return err
}

// readText reads a file that a user has typed, in UTF-8 or in what its byte order mark says.
func readText(cmd *cobra.Command, path string, mostBytes int) (string, error) {
	return readInput(cmd, path, func(r io.Reader) (string, error) {
		text, err := io.ReadAll(io.LimitReader(withoutBOM(r), int64(mostBytes)+1))
		if len(text) > mostBytes {
			err = fmt.Errorf("it is longer than %d MiB: give large tables with --data", mostBytes>>20)
		}
		return string(text), err
	})
}

func withoutBOM(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder()))
}
