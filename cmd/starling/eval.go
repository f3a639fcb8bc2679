package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/starling-pso/starling/fitness"
	"github.com/starling-pso/starling/kernel"
)

type evalCommand struct {
	function    string
	variant     variantFlags
	bounds      string
	backendName string

	backend   kernel.Backend
	evaluator fitness.Evaluator // for the dimension of point
	point     kernel.Matrix
	instance  string
}

func newEvalCommand() *cobra.Command {
	c := &evalCommand{}
	cmd := &cobra.Command{
		Use:   "eval",
		Short: "Evaluate a function at points from standard input",
		Long: `Evaluate a function at points from standard input.

Each line holds one point, with spaces or commas between its numbers. Each value
is printed on a line of its own, with the digits to read it back exactly. Blank
lines, and lines that start with #, are skipped.`,
		Example: `  echo 0.5 -1 2 | starling eval --function rastrigin`,
		Args:    cobra.NoArgs,
		RunE:    c.run,
	}
	cmd.Flags().StringVar(&c.function, "function", "", "a built-in function's `name`; starling info lists them")
	c.variant.register(cmd.Flags())
	cmd.Flags().StringVar(&c.bounds, "bounds", "", "the box that --shift lands in, as `LO:HI` (default: the function's own)")
	cmd.Flags().StringVar(&c.backendName, "backend", "auto", "the back end's `name`: auto, portable, avx2 or avx512")
	return cmd
}

func (c *evalCommand) run(cmd *cobra.Command, _ []string) (err error) {
	if c.function == "" {
		return errors.New("there is nothing to evaluate: give --function")
	}
	if c.backend, err = kernel.Select(c.backendName); err != nil {
		return err
	}
	if err := c.prepare(2); err != nil { // to refuse a wrong name before waiting for input
		return err
	}

	if strings.Contains(c.instance, "not the official") {
		cmd.PrintErrln("starling: without --cec-data this is", c.instance)
	}

	_, err = interruptible(cmd.Context(), func() (any, error) {
		return nil, c.answer(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
	})
	return err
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
	lines := bufio.NewScanner(transform.NewReader(flushingReader{in, answers}, unicode.BOMOverride(encoding.Nop.NewDecoder())))
	lines.Buffer(nil, maxLine)
	lines.Split(splitLines())

	for n := 1; lines.Scan(); n++ {
		if line := strings.TrimSpace(lines.Text()); line != "" && line[0] != '#' {
			value, err := c.evaluate(ctx, line)
			if err != nil {
				return fmt.Errorf("line %d: %w", n, err)
			}
			_, _ = fmt.Fprintln(answers, strconv.FormatFloat(value, 'g', -1, 64)) // Flush reports the error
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

func (c *evalCommand) evaluate(ctx context.Context, line string) (float64, error) {
	x, err := parsePoint(line)
	if err != nil {
		return 0, err
	}
	if len(x) != c.point.Dim() {
		if err := c.prepare(len(x)); err != nil {
			return 0, err
		}
	}
	c.point.Store(0, x)
	var value [1]float64
	_, err = c.evaluator.Evaluate(ctx, c.point, value[:])
	return value[0], failed(err)
}

func (c *evalCommand) prepare(dim int) error {
	f, err := c.variant.function(c.function, dim, c.bounds)
	if err != nil {
		return err
	}
	c.instance, c.point = f.Name, kernel.NewMatrix(1, dim)
	c.evaluator, err = f.Evaluator(dim, c.backend)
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
