// Package golang is the compiler's front end for Go: the part of the language that numerical
// code is written in. docs/sources.md says which part that is.
//
// Every call is inlined, and every variable starts as an array of package ir, which the
// optimiser turns into values where it can. region.go explains how pointers and slices work.
package golang

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"strconv"
	"strings"
)

// An Error is a mistake at one place in a source, or a fault that has happened there.
type Error struct {
	token.Position
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("%v: %s", e.Position, e.Message) }

// guard turns the panic of a mistake into an error, since translation is deeply recursive.
func guard(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Error:
		*err = cause
	default:
		panic(cause)
	}
}

// A File is the name and the text of one.
type File struct{ Name, Text string }

// A Package is source that Go would accept.
type Package struct {
	*types.Package
	info      *types.Info
	positions *token.FileSet
	bodies    map[*types.Func]*ast.FuncDecl
	inits     []*ast.FuncDecl
	variables
}

// Parse reads and checks a user's source.
func Parse(file File) (*Package, error) {
	if len(file.Text) > MaxSourceBytes {
		return nil, fmt.Errorf("%s has %d bytes, and a source has at most %d: give large tables as data", file.Name, len(file.Text), MaxSourceBytes)
	}
	return check("source", forUsers, file)
}

// ParseLibrary is Parse for Starling's own code, which may import math/bits too.
func ParseLibrary(files ...File) (*Package, error) { return check(libraryPath, forLibrary, files...) }

const libraryPath = "library"

func check(path string, imports importer, files ...File) (*Package, error) {
	p := &Package{positions: token.NewFileSet(), bodies: map[*types.Func]*ast.FuncDecl{}, info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, Instances: map[*ast.Ident]types.Instance{},
	}}
	var trees []*ast.File
	for _, file := range files {
		tree, err := p.parse(file, imports)
		if err != nil {
			return nil, err
		}
		trees = append(trees, tree)
	}

	var err error
	config := types.Config{GoVersion: "go1.26", Importer: imports, Sizes: types.SizesFor("gc", "amd64")}
	p.Package, err = config.Check(path, p.positions, trees, p.info)
	if mistake, ok := errors.AsType[types.Error](err); ok {
		if strings.HasPrefix(mistake.Msg, "undefined: math.") || strings.HasPrefix(mistake.Msg, "undefined: cmplx.") {
			mistake.Msg += ": Starling lacks it, so write it as a function of your own"
		}
		return nil, p.errorAt(mistake.Pos, "%s", mistake.Msg)
	} else if err != nil {
		return nil, err
	}
	p.variables = surveyVariables(p.info, trees)
	for _, tree := range trees {
		for _, declaration := range tree.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && f.Name.Name == "init" && f.Recv == nil {
				p.inits = append(p.inits, f)
			} else if ok {
				p.bodies[p.info.Defs[f.Name].(*types.Func)] = f
			}
		}
	}
	return p, nil
}

func (p *Package) parse(file File, imports importer) (*ast.File, error) {
	tree, err := parser.ParseFile(p.positions, file.Name, file.Text, parser.SkipObjectResolution)
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		return nil, &Error{list[0].Pos, list[0].Msg}
	} else if err != nil {
		return nil, err
	}
	for _, spec := range tree.Imports {
		if path, _ := strconv.Unquote(spec.Path.Value); imports[path] == nil {
			return nil, p.errorAt(spec.Path.Pos(), "only math and math/cmplx can be imported: copy what you need of %s into this file, or keep it in another", spec.Path.Value)
		}
	}
	return tree, p.checkSize(tree)
}

func (p *Package) errorAt(pos token.Pos, format string, args ...any) *Error {
	return &Error{p.positions.Position(pos), fmt.Sprintf(format, args...)}
}
