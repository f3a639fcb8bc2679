package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/internal/ability"
	"github.com/starling-pso/starling/kernel"
)

type evalCommand struct {
	function    string
	variant     variantFlags
	bounds      string
	source      sourceFlags
	outputs     outputFlags
	backendName string

	backend        kernel.Backend
	objective      fitness.Objective
	evaluator      ability.Set // for the dimension of point
	point, results kernel.Matrix
}

func newEvalCommand() *cobra.Command {
	c := &evalCommand{}
	cmd := &cobra.Command{
		Use:   "eval",
		Short: "Evaluate a function at points from standard input",
		Long: `Evaluate a function at points from standard input.

Each line holds one point, with spaces or commas between its numbers. Each value
is printed on a line of its own, with the digits to read it back exactly. Blank
lines, and lines that start with #, are skipped. The outputs of a source follow
its value.`,
		Example: `  echo 0.5 -1 2 | starling eval --function rastrigin
  starling eval --source cost.go --data prices=prices.csv <points.txt`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	cmd.Flags().StringVar(&c.function, "function", "", "a built-in function's `name`; starling info lists them")
	c.source.register(cmd.Flags())
	c.outputs.register(cmd.Flags())
	c.variant.register(cmd.Flags())
	cmd.Flags().StringVar(&c.bounds, "bounds", "", "the box that --shift lands in, as `LO:HI` (default: the function's own)")
	cmd.Flags().StringVar(&c.backendName, "backend", "auto", "the back end's `name`: auto, portable, avx2 or avx512")
	return cmd
}

func (c *evalCommand) run(cmd *cobra.Command, _ []string) (err error) {
	if !exactlyOne(c.function != "", c.source.given()) {
		return errors.New("say what to evaluate: give --function or --source")
	}
	if c.backend, err = kernel.Select(c.backendName); err != nil {
		return err
	}
	if c.objective, err = c.openObjective(cmd); err != nil {
		return err
	}
	_, err = interruptible(cmd.Context(), func() (any, error) {
		return nil, c.answer(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
	})
	return err
}

func (c *evalCommand) openObjective(cmd *cobra.Command) (fitness.Objective, error) {
	if err := cmp.Or(
		onlyWith(cmd, "function", c.function != "", variantFlagNames+" bounds"),
		onlyWith(cmd, "source", c.source.given(), "inequalities equalities"),
		c.outputs.check(),
	); err != nil {
		return nil, err
	}
	if err := c.source.readData(cmd, false); err != nil {
		return nil, err
	}
	if c.source.given() {
		return c.source.compile(cmd, c.outputs, 0)
	}
	f, err := c.variant.function(c.function, validDim(c.function), c.bounds) // to refuse a wrong name before waiting for input
	if err == nil && strings.Contains(f.Name, "not the official") {
		cmd.PrintErrln("starling: without --cec-data this is", f.Name)
	}
	return anyDimension{c.function, c.variant, c.bounds}, err
}

// flushingReader flushes the answers before it waits for more questions, so
// that another program can hold a conversation with eval.
type flushingReader struct {
	io.Reader
	answers *bufio.Writer
}

func (r flushingReader) Read(p []byte) (int, error) {
	if err := r.answers.Flush(); err != nil {
		return 0, failed(err)
	}
	return r.Reader.Read(p)
}

func (c *evalCommand) answer(ctx context.Context, in io.Reader, out io.Writer) (err error) {
	const maxLine = 64 << 20
	answers := bufio.NewWriter(out)
	defer func() {
		if flushErr := answers.Flush(); err == nil {
			err = failed(flushErr)
		}
	}()
	lines := bufio.NewScanner(withoutBOM(flushingReader{in, answers}))
	lines.Buffer(nil, maxLine)
	lines.Split(splitLines())

	for n := 1; lines.Scan(); n++ {
		if line := strings.TrimSpace(lines.Text()); line != "" && line[0] != '#' {
			answer, err := c.evaluate(ctx, line)
			if err != nil {
				return fmt.Errorf("line %d: %w", n, err)
			}
			_, _ = fmt.Fprintln(answers, answer) // Flush reports the error
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("a line is longer than %d MiB", maxLine>>20)
	}
	return lines.Err()
}

// splitLines ends a line at LF, CRLF or CR, without waiting to see which.
func splitLines() bufio.SplitFunc {
	afterCR := false
	return func(data []byte, atEOF bool) (advance int, line []byte, err error) {
		if afterCR && len(data) > 0 && data[0] == '\n' {
			advance = 1
		}
		rest := data[advance:]
		if end := bytes.IndexAny(rest, "\r\n"); end >= 0 {
			afterCR = rest[end] == '\r'
			return advance + end + 1, rest[:end], nil
		}
		if atEOF && len(rest) > 0 {
			return len(data), rest, nil
		}
		return 0, nil, nil
	}
}

// evaluate returns the value at a point, and then any outputs.
func (c *evalCommand) evaluate(ctx context.Context, line string) (string, error) {
	x, err := parsePoint(line)
	if err != nil {
		return "", err
	}
	if len(x) != c.point.Dim() {
		if err := c.prepare(len(x)); err != nil {
			return "", err
		}
	}
	c.point.Store(0, x)
	if c.outputs.count() > 0 {
		_, err = c.evaluator.Outputs(ctx, c.point, c.results)
	} else {
		_, err = c.evaluator.Values(ctx, c.point, c.results.Data()[:1])
	}
	words := make([]string, c.results.Dim())
	for k := range words {
		words[k] = strconv.FormatFloat(c.results.At(0, k), 'g', -1, 64)
	}
	return strings.Join(words, " "), failed(err)
}

func (c *evalCommand) prepare(dim int) error {
	evaluator, err := c.objective.Evaluator(dim, c.backend)
	if err == nil {
		c.evaluator, c.point, c.results = ability.Of(evaluator), kernel.NewMatrix(1, dim), kernel.NewMatrix(1, 1+c.outputs.count())
	}
	return err
}

func parsePoint(line string) ([]float64, error) {
	var x []float64
	for cell := range strings.SplitSeq(strings.TrimSuffix(line, ","), ",") {
		words := strings.Fields(cell)
		if len(words) == 0 {
			return nil, fmt.Errorf("value %d is missing", len(x)+1)
		}
		for _, word := range words {
			value, err := strconv.ParseFloat(word, 64)
			if err != nil {
				return nil, fmt.Errorf("%.40q is not a number: separate numbers with spaces or commas", word)
			}
			x = append(x, value)
		}
	}
	return x, nil
}
