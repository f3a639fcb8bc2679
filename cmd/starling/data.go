package main

import (
	"errors"
	"fmt"
	"go/token"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/cmd/starling/internal/table"
)

// dataFlags name the tables that a source or a formula reads, and say how tables are written.
type dataFlags struct {
	assignments                                           []string
	sheet, separator, decimal, encoding, dateOrder, lines []string

	// hasMainTable means that the command has a table besides these, as fit does.
	hasMainTable bool

	tables map[string][][]float64 // once they are read
}

func (d *dataFlags) register(flags *pflag.FlagSet) {
	flags.StringArrayVar(&d.assignments, "data", nil, "a table of numbers for a source or a formula, as `NAME=FILE`; repeatable")
	flags.StringArrayVar(&d.sheet, "sheet", nil, "a workbook's sheet, by `name` (default: the first that suits); this flag and the next five take NAME=VALUE for one --data table")
	flags.StringArrayVar(&d.separator, "separator", nil, "the `mark` between cells: \",\" \";\" \"|\" tab or space (default: detected)")
	flags.StringArrayVar(&d.decimal, "decimal", nil, "the decimal `mark`: \".\" or \",\" (default: detected)")
	flags.StringArrayVar(&d.encoding, "encoding", nil, "the text's encoding, by a `name` such as windows-1251 (default: detected)")
	flags.StringArrayVar(&d.dateOrder, "date-order", nil, "the `order` of day, month and year: dmy, mdy or ymd (default: detected)")
	flags.StringArrayVar(&d.lines, "lines", nil, "read only the lines or rows `FIRST:LAST`, counting from 1; either end may be left out")
}

// dialect returns the options for one table, or for the main one if name is empty. A value
// without a table's name is for the main table if there is one, and otherwise for all.
func (d *dataFlags) dialect(name string) table.Options {
	pick := func(values []string) string {
		general := ""
		for _, value := range slices.Backward(values) {
			switch owner, own, scoped := strings.Cut(value, "="); {
			case scoped && owner == name && name != "":
				return own
			case scoped && d.has(owner):
			case general == "" && (name == "" || !d.hasMainTable):
				general = value
			}
		}
		return general
	}
	return table.Options{
		Sheet: pick(d.sheet), Separator: pick(d.separator), Decimal: pick(d.decimal),
		Encoding: pick(d.encoding), DateOrder: pick(d.dateOrder), Lines: pick(d.lines),
	}
}

func (d *dataFlags) has(name string) bool {
	return slices.ContainsFunc(d.assignments, func(text string) bool {
		given, _, _ := splitAssignment("--data", text, "")
		return given == name
	})
}

func (d *dataFlags) paths() (paths []string) {
	for _, text := range d.assignments {
		_, path, _ := splitAssignment("--data", text, "") // read tells of a mistake
		paths = append(paths, path)
	}
	return paths
}

// read sets the tables.
func (d *dataFlags) read(cmd *cobra.Command) error {
	if len(d.assignments) == 0 && !d.hasMainTable && slices.Concat(d.sheet, d.separator, d.decimal, d.encoding, d.dateOrder, d.lines) != nil {
		return errors.New("--sheet, --separator, --decimal, --encoding, --date-order and --lines describe a table: give it with --data")
	}
	d.tables = map[string][][]float64{}
	for _, text := range d.assignments {
		name, path, err := splitAssignment("--data", text, "NAME=FILE")
		switch {
		case err != nil:
			return err
		case path == "" || !token.IsIdentifier(name) && !token.IsKeyword(name):
			return fmt.Errorf("--data %q: write it as NAME=FILE, with a name that a variable could have", text)
		case d.tables[name] != nil:
			return fmt.Errorf("--data gives %s twice", name)
		}
		if d.tables[name], err = d.readTable(cmd, name, path); err != nil {
			return err
		}
	}
	return nil
}

func (d *dataFlags) readTable(cmd *cobra.Command, name, path string) ([][]float64, error) {
	type numbers struct {
		rows  [][]float64
		notes []string
	}
	got, err := readInput(cmd, path, func(r io.Reader) (n numbers, err error) {
		n.rows, n.notes, err = table.Numbers(r, d.dialect(name))
		if err != nil && d.hasMainTable && strings.Contains(err.Error(), " --") {
			err = fmt.Errorf("%w (for this table, start the flag's value with %s=)", err, name)
		}
		return n, err
	})
	for _, note := range got.notes {
		warnEarly(cmd, "%s: %s", path, note)
	}
	return got.rows, err
}

// readInput opens a file, which may be a pipe, and puts its name before any error of read's.
func readInput[T any](cmd *cobra.Command, path string, read func(io.Reader) (T, error)) (T, error) {
	return interruptible(cmd.Context(), func() (result T, err error) {
		file, err := os.Open(path)
		if err != nil {
			return result, err
		}
		defer func() { _ = file.Close() }() // it was only read
		if result, err = read(file); err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
		return result, err
	})
}
