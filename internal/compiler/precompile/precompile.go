// Package precompile serves the generators that turn Starling's own Go into IR beforehand,
// so that a program which runs it does not need the Go front end.
package precompile

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/starling-pso/starling/internal/compiler/golang"
	"github.com/starling-pso/starling/internal/compiler/ir"
	"github.com/starling-pso/starling/internal/compiler/optimise"
)

// Parse reads the package in a folder.
func Parse(folder string) (*golang.Package, error) {
	paths, err := filepath.Glob(filepath.Join(folder, "*.go"))
	if err != nil {
		return nil, err
	}
	var files []golang.File
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		files = append(files, golang.File{Name: path, Text: string(text)})
	}
	return golang.ParseLibrary(files...)
}

// Compact drops the arrays that are no longer used, and the checks, which must never fail.
func Compact(p *ir.Program) *ir.Program {
	b, numbers := ir.NewBuilder(p.Arrays[:2:2]), map[uint64]uint64{golang.Points: golang.Points, golang.Results: golang.Results}
	b.Copy(p, func(in *ir.Instr) (ir.Value, bool) {
		if in.Op == ir.Load || in.Op == ir.Store {
			if _, seen := numbers[in.Imm]; !seen {
				numbers[in.Imm], b.Arrays = uint64(len(b.Arrays)), append(b.Arrays, p.Arrays[in.Imm])
			}
			in.Imm = numbers[in.Imm]
		}
		return 0, in.Op == ir.Check
	})
	return optimise.Optimise(&b.Program, optimise.Limits{})
}

var (
	types = [...]string{ir.Void: "Void", ir.Bool: "Bool", ir.Int: "Int", ir.Float64: "Float64"}
	kinds = [...]string{ir.Local: "Local", ir.Table: "Table", ir.Input: "Input", ir.Output: "Output"}
)

// Write writes the braces of a program's literal, for a file that imports ir with a dot.
func Write(out *bytes.Buffer, p *ir.Program) {
	const perLine = 4
	out.WriteString("{\nArrays: []Array{\n")
	for _, a := range p.Arrays {
		fmt.Fprintf(out, "{Kind: %s, Type: %s, Len: %d", kinds[a.Kind], types[a.Type], a.Len)
		if a.Data != nil {
			fmt.Fprintf(out, ", Data: %#v", a.Data)
		}
		out.WriteString("},\n")
	}
	out.WriteString("},\nCode: []Instr{")
	for v, in := range p.Code {
		if v%perLine == 0 {
			out.WriteString("\n")
		}
		fmt.Fprintf(out, "{Op: %v, Type: %s", in.Op, types[in.Type])
		if in.Op.Arity() > 0 {
			fmt.Fprintf(out, ", Args: [3]Value{%s}", list(in.Operands()))
		}
		if in.Imm != 0 {
			fmt.Fprintf(out, ", Imm: %#x", in.Imm)
		}
		out.WriteString("}, ")
	}
	out.WriteString("\n},\n")
	if len(p.Edges) > 0 {
		out.WriteString("Edges: map[Value][]Value{")
		for _, v := range slices.Sorted(maps.Keys(p.Edges)) {
			fmt.Fprintf(out, "%d: {%s}, ", v, list(p.Edges[v]))
		}
		out.WriteString("},\n")
	}
	out.WriteString("}")
}

func list(values []ir.Value) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ", ")
}
