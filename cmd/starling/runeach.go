package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/starling-pso/starling/cmd/starling/internal/table"
	"github.com/starling-pso/starling/fitness/formula"
	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/swarm/many"
)

// runEach solves a problem for each row of a table.
func (c *runCommand) runEach(cmd *cobra.Command) error {
	s, path := &c.solver, c.each.value
	if err := s.exports.checkForTable(path, cmd.InOrStdin()); err != nil {
		return err
	}
	if err := handOver(cmd, s.search.backend(), false); err != nil {
		return err
	}
	s.source.data.hasMainTable = true
	if err := s.readData(cmd, c.formula.given()); err != nil {
		return err
	}
	job, err := s.prepareMany()
	if err != nil {
		return err
	}
	m := &manyRun{solver: s, flags: &c.each, job: job, stated: []string{fmt.Sprint(s.problem.Maximize, c.outputs.inequalities, c.outputs.equalities)}}
	var wanted columnNames
	var file *sourceFile
	if c.formula.given() {
		m.page.Title, err = c.stateFormula(cmd, job, &wanted)
	} else {
		m.page.Title = s.source.name()
		file, err = c.stateSource(cmd, job, &wanted)
	}
	if err != nil {
		return err
	}
	for _, text := range s.constraints {
		if err := wanted.addUsedBy(relation.ReplaceAllStringFunc(text, asPlus), text, job.Variables); err != nil {
			return fmt.Errorf("--subject-to: %w", err)
		}
	}
	if m.data, err = c.readEach(cmd, wanted); err != nil {
		return err
	}
	job.Columns = m.data.Columns
	for _, column := range m.data.Sources {
		if file != nil && file.IsNumber(column.Name) {
			file.warnIfReplaced(cmd, column.Name)
		}
	}
	m.page.Title += s.variables.where() + ", for each row of " + filepath.Base(inputName(path))
	return m.solve(cmd)
}

// columnNames are those that a table must have, and those that it may.
type columnNames struct{ required, optional []string }

var relation = regexp.MustCompile(`[<>=]=|[<>≤≥]`)

func asPlus(relation string) string { return "+" + strings.Repeat(" ", len(relation)-1) }

// addUsedBy reads an expression as one side of a model, whose unknown names are columns.
// A mistake is shown in the text as it was typed, which has the same length.
func (n *columnNames) addUsedBy(expression, typed string, variables formula.Variables) error {
	// The left side uses every variable and term, whether or not the expression does.
	left := append([]string{"0"}, variables.Names...)
	if variables.Vector > 0 {
		left = append(left, vectorName+"[1]")
	}
	for _, term := range variables.Terms {
		name, _, _ := strings.Cut(term, "=")
		left = append(left, name)
	}
	prefix := strings.Join(left, "+") + "="
	model, err := formula.ParseModel(prefix+expression, "", variables)
	if mistake, ok := errors.AsType[*formula.Error](err); ok && mistake.Text == prefix+expression {
		mistake.Text, mistake.Offset = typed, max(mistake.Offset-len(prefix), 0)
	}
	if err != nil {
		return err
	}
	required, optional := model.Columns()
	n.required, n.optional = append(n.required, required...), append(n.optional, optional...)
	return nil
}

func (c *runCommand) stateFormula(cmd *cobra.Command, job *many.Job, wanted *columnNames) (title string, err error) {
	if err := c.formula.read(cmd); err != nil {
		return "", err
	}
	if job.Formula, title = c.formula.text, c.formula.text; c.formula.path != "" {
		title = filepath.Base(c.formula.path)
	}
	return title, wanted.addUsedBy(job.Formula, job.Formula, job.Variables)
}

// stateSource needs a column for each float64 that the source gives no value itself.
func (c *runCommand) stateSource(cmd *cobra.Command, job *many.Job, wanted *columnNames) (*sourceFile, error) {
	file, err := c.solver.source.open(cmd, c.solver.formulas()...)
	if err != nil {
		return nil, err
	}
	if file.form == golang.GivesResiduals {
		return nil, fmt.Errorf("%s in %s gives residuals: use starling fit --by, or return the sum of their squares", file.options.Entry, file.options.Name)
	}
	job.Source, job.SourceOptions = file.text, &file.options
	assigned := assignedIn(file.text)
	for _, name := range file.Scope().Names() {
		switch {
		case !file.IsNumber(name):
		case file.Initialises(name) || assigned[name]:
			wanted.optional = append(wanted.optional, name)
		default:
			wanted.required = append(wanted.required, name)
		}
	}
	return file, file.checkOutputs(c.outputs)
}

// assignedIn returns the names that a sound file of Go assigns to, or takes the address of.
func assignedIn(text string) map[string]bool {
	file, _ := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	assigned := map[string]bool{}
	for node := range ast.Preorder(file) {
		var targets []ast.Expr
		switch node := node.(type) {
		case *ast.AssignStmt:
			if node.Tok != token.DEFINE {
				targets = node.Lhs
			}
		case *ast.IncDecStmt:
			targets = []ast.Expr{node.X}
		case *ast.UnaryExpr:
			if node.Op == token.AND {
				targets = []ast.Expr{node.X}
			}
		}
		for _, target := range targets {
			if name, ok := target.(*ast.Ident); ok {
				assigned[name.Name] = true
			}
		}
	}
	return assigned
}

func (c *runCommand) readEach(cmd *cobra.Command, wanted columnNames) (*table.Table, error) {
	required := slices.Compact(slices.Sorted(slices.Values(wanted.required)))
	if required == nil && wanted.optional == nil {
		return nil, errors.New("the problem uses no column of the table: name one in the formula, or declare it in the source as var HEADING float64")
	}
	dialect := c.solver.source.data.dialect("")
	dialect.Missing = c.missing
	data, err := readMainTable(cmd, c.each.value, func(r io.Reader) (*table.Table, error) { return table.ReadEach(r, required, wanted.optional, dialect) })
	if missing, ok := errors.AsType[*table.MissingColumnError](err); ok && c.formula.given() {
		err = fmt.Errorf("%w; or declare it with --var %s=LO:HI", err, missing.Name)
	}
	return data, err
}

// readMainTable reads a file, or standard input if the path is "-", and passes its notes on.
func readMainTable(cmd *cobra.Command, path string, read func(io.Reader) (*table.Table, error)) (data *table.Table, err error) {
	if path != "-" {
		data, err = readInput(cmd, path, read)
	} else if data, err = interruptible(cmd.Context(), func() (*table.Table, error) { return read(cmd.InOrStdin()) }); err != nil {
		err = fmt.Errorf("%s: %w", inputName(path), err)
	}
	if err != nil {
		return nil, err
	}
	for _, note := range data.Notes {
		warnEarly(cmd, "%s", note)
	}
	return data, nil
}
