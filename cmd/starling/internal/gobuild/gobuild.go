// Package gobuild builds a source with Go's own compiler, to be the yardstick of a benchmark.
package gobuild

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/gob"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"text/template"

	"github.com/starling-pso/starling/internal/compiler/golang"
)

// A Request is a source that Starling has compiled.
type Request struct {
	Package     *golang.Package
	Text, Entry string
	Data        map[string]any
	Further     int // how many outputs or residuals the entry sets
}

// A Program is a source with a main function that times it, in a folder of its own.
type Program struct{ folder string }

//go:embed main.go.tmpl
var mainText string

// Build fails with [exec.ErrNotFound] if there is no Go toolchain on PATH.
func Build(ctx context.Context, r Request) (*Program, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, exec.ErrNotFound
	}
	folder, err := os.MkdirTemp("", "starling-bench-")
	if err != nil {
		return nil, err
	}
	p := &Program{folder}
	if err := p.build(ctx, r); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

// Close removes the program.
func (p *Program) Close() error { return os.RemoveAll(p.folder) }

const executable = "program.exe" // which every system runs

func (p *Program) build(ctx context.Context, r Request) error {
	source, err := r.asCommand()
	if err != nil {
		return err
	}
	main, err := r.mainFile()
	if err != nil {
		return err
	}
	for name, text := range map[string]string{"source.go": source, "main.go": main} {
		if err := os.WriteFile(filepath.Join(p.folder, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	for name, table := range r.Data {
		if err := p.store(name+".table", table); err != nil {
			return err
		}
	}
	_, err = p.run(ctx, "go", "build", "-o", executable, "source.go", "main.go")
	return err
}

// asCommand returns the source as a part of package main. The names that the main file
// declares become blanks. So the data is there before any initialiser runs, as in Starling.
func (r Request) asCommand() (string, error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, "", r.Text, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	copied := 0
	rename := func(name *ast.Ident, to string) {
		at := positions.PositionFor(name.Pos(), false).Offset
		text.WriteString(r.Text[copied:at] + to)
		copied = at + len(name.Name)
	}
	rename(file.Name, "main")
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.FuncDecl:
			if n.Name.Name == "main" && n.Recv == nil {
				rename(n.Name, "_")
			}
			return false
		case *ast.ValueSpec:
			for _, name := range n.Names {
				if r.Data[name.Name] != nil {
					rename(name, "_")
				}
			}
			return false
		}
		return true
	})
	return text.String() + r.Text[copied:], nil
}

func (r Request) mainFile() (string, error) {
	form, err := r.Package.Form(r.Entry)
	if err != nil {
		return "", err
	}
	tables := map[string]string{}
	for name := range r.Data {
		tables[name] = types.TypeString(r.Package.Scope().Lookup(name).Type(), types.RelativeTo(r.Package.Package))
	}
	var text strings.Builder
	err = template.Must(template.New("").Parse(mainText)).Execute(&text, map[string]any{
		"Entry": r.Entry, "Further": r.Further, "Tables": tables,
		"GivesValue": form == golang.GivesValue, "GivesOutputs": form == golang.GivesOutputs,
	})
	return text.String(), err
}

func (p *Program) store(name string, value any) error {
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(value); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(p.folder, name), encoded.Bytes(), 0o600)
}

// Time evaluates some points for a moment, and returns the nanoseconds for one.
func (p *Program) Time(ctx context.Context, points [][]float64) (float64, error) {
	if err := p.store("points", points); err != nil {
		return 0, err
	}
	output, err := p.run(ctx, filepath.Join(p.folder, executable))
	if err != nil {
		return 0, fmt.Errorf("in Go's own build: %w", err)
	}
	return strconv.ParseFloat(strings.TrimSpace(output), 64)
}

func (p *Program) run(ctx context.Context, name string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Stderr = p.folder, &stderr
	cmd.Env = append(os.Environ(), "GOTOOLCHAIN=local", "GOWORK=off", "GOFLAGS=", "GOOS=", "GOARCH=", "GOMAXPROCS=1")
	output, err := cmd.Output()
	if said := strings.Join(strings.Fields(stderr.String()), " "); err != nil && said != "" {
		err = fmt.Errorf("%.200s", said)
	}
	return string(output), err
}
