package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/starling-pso/starling/cmd/starling/internal/report"
	"github.com/starling-pso/starling/internal/atomicfile"
)

// exportFlags say where a result goes, and in which forms.
type exportFlags struct {
	page, csv string
	json      bool

	inputs []string // paths that they must not replace
}

// standardOutput stands in for a file's name.
const standardOutput = "-"

func (e *exportFlags) register(flags *pflag.FlagSet, jsonUsage string) {
	flags.StringVar(&e.page, "report", "", "write a page with plots to this HTML `file`")
	flags.StringVar(&e.csv, "csv", "", "write the results to this CSV `file`, or to standard output if it is -")
	flags.BoolVar(&e.json, "json", false, jsonUsage)
}

// check refuses, before any work is done, a file that could not be written or
// that is an input. The main input is nil if it is no file.
func (e *exportFlags) check(input fs.FileInfo) error {
	if e.page != "" && e.csv != "" && samePlace(e.page, e.csv) {
		return fmt.Errorf("--report and --csv both name %s: give each a file of its own", e.csv)
	}
	if e.json && e.printsDocument() {
		return errors.New("--json takes standard output: give --csv and --report a file, not -")
	}
	inputs := []fs.FileInfo{input}
	for _, path := range e.inputs {
		inputs = append(inputs, statOrNil(path))
	}
	return cmp.Or(checkExport("--report", e.page, inputs), checkExport("--csv", e.csv, inputs))
}

// checkForTable is check for a table at path, or on standard input if that is "-".
func (e *exportFlags) checkForTable(path string, stdin io.Reader) error {
	if file, ok := stdin.(*os.File); ok && path == "-" {
		input, _ := file.Stat() // nil on failure
		return e.check(input)
	}
	return e.check(statOrNil(path))
}

// checkForStudy is check for a study in dir, which is empty if it is not stored.
func (e *exportFlags) checkForStudy(dir string) error {
	return e.check(statOrNil(filepath.Join(dir, "study.json")))
}

func checkExport(flag, path string, inputs []fs.FileInfo) error {
	if path == "" || path == standardOutput {
		return nil
	}
	if slices.ContainsFunc(inputs, func(input fs.FileInfo) bool { return os.SameFile(input, statOrNil(path)) }) {
		return fmt.Errorf("%s %s would overwrite the input: name another file", flag, path)
	}
	if err := checkWritable(path); err != nil {
		return fmt.Errorf("%s: cannot write %s (%w): name another file", flag, path, err)
	}
	return nil
}

// checkWritable leaves no trace. It refuses links and devices, which an atomic
// write would replace.
func checkWritable(path string) error {
	if info, err := os.Lstat(path); err == nil {
		switch {
		case !info.Mode().IsRegular():
			return errors.New("it is a folder, a link or a device")
		case info.Mode().Perm()&0o222 == 0:
			return errors.New("it is read-only")
		}
	}
	// The trial's name is no shorter than the one that atomicfile will use.
	trial, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.trial-of-writing.partial")
	if err != nil {
		return cmp.Or(errors.Unwrap(err), err) // the trial's name would only confuse
	}
	return cmp.Or(trial.Close(), os.Remove(trial.Name()))
}

// samePlace reports whether two paths, which need not exist, name one file.
func samePlace(a, b string) bool {
	return filepath.Base(a) == filepath.Base(b) && os.SameFile(statOrNil(filepath.Dir(a)), statOrNil(filepath.Dir(b)))
}

func statOrNil(path string) fs.FileInfo {
	info, _ := os.Stat(path) // nil on failure
	return info
}

func (e *exportFlags) printsDocument() bool {
	return e.csv == standardOutput || e.page == standardOutput
}

// publish tries every output, even if one fails. Files come first, because
// whatever reads standard output may stall or go away.
func (e *exportFlags) publish(cmd *cobra.Command, result printable, document report.Document) error {
	csvErr := writeExport(cmd, e.csv, document.WriteCSV)
	pageErr := writeExport(cmd, e.page, document.WriteHTML)
	return cmp.Or(csvErr, pageErr, e.print(cmd.OutOrStdout(), result, document))
}

func (e *exportFlags) print(w io.Writer, result printable, document report.Document) error {
	if !e.printsDocument() {
		return emit(w, result, e.json)
	}
	write := document.WriteCSV
	if e.page == standardOutput {
		write = document.WriteHTML
	}
	var whole bytes.Buffer // so that no character is split between writes
	if err := write(&whole); err != nil {
		return err
	}
	_, err := whole.WriteTo(w)
	return err
}

func writeExport(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	if path == "" || path == standardOutput {
		return nil
	}
	if err := atomicfile.Write(path, write); err != nil {
		return err
	}
	cmd.PrintErrln("starling: wrote", path)
	return nil
}
