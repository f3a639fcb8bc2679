package golang

import (
	"go/ast"
	"go/token"
)

// The limits of a source.
const (
	MaxSourceBytes = 1 << 20
	maxCode        = 1 << 19 // instructions, once calls are inlined
	maxBlocks      = 500     // statements, cases and calls within one another
	maxDepth       = 5000    // of the syntax, once calls are inlined; a sum is as deep as it is long
	maxWrittenOut  = 1 << 20 // the fields of a type, or the bytes of a constant string
	maxLocalWords  = 1 << 22 // in the arrays of one evaluation

	// Package-level variables may hold some words, and more for each number of the data.
	freeTableWords, tableWordsPerDatum, maxTableWords = 1 << 24, 8, 1 << 28
)

const tooDeep = "expressions nest more than %d deep: give parts of them names, as in sum += term"

// checkSize refuses what would take go/types very long. That writes types and constants out,
// and forty lines can double one forty times.
func (p *Package) checkSize(file *ast.File) (err error) {
	defer guard(&err)
	w := weigher{p, map[string][]ast.Node{}, map[string]int64{}}
	ast.PreorderStack(file, nil, func(node ast.Node, path []ast.Node) bool {
		if len(path) > maxDepth {
			panic(p.errorAt(node.Pos(), tooDeep, maxDepth))
		}
		switch n := node.(type) {
		case *ast.TypeSpec:
			w.meanings[n.Name.Name] = append(w.meanings[n.Name.Name], n.Type)
		case *ast.ValueSpec:
			for i, value := range n.Values {
				if path[len(path)-1].(*ast.GenDecl).Tok == token.CONST && i < len(n.Names) {
					w.meanings[n.Names[i].Name] = append(w.meanings[n.Names[i].Name], value)
				}
			}
		}
		return true
	})
	ast.Inspect(file, func(node ast.Node) bool {
		switch node.(type) {
		case *ast.FieldList, *ast.BinaryExpr:
			w.weigh(node)
			return false
		}
		return true
	})
	return nil
}

// A weigher counts the fields and the bytes of strings in some syntax, with its names written out.
type weigher struct {
	*Package
	meanings map[string][]ast.Node // of each type and constant, in any scope
	weights  map[string]int64
}

func (w *weigher) weigh(whole ast.Node) (weight int64) {
	ast.Inspect(whole, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.Field:
			weight += int64(max(len(n.Names), 1)) * (1 + w.weigh(n.Type))
			return false
		case *ast.BasicLit:
			if n.Kind == token.STRING {
				weight += int64(len(n.Value))
			}
		case *ast.Ident:
			weight += w.weighName(n.Name)
		}
		return true
	})
	if weight > maxWrittenOut {
		panic(w.errorAt(whole.Pos(), "written out, this has more than %d fields or bytes: use arrays, and shorter strings", maxWrittenOut))
	}
	return weight
}

func (w *weigher) weighName(name string) int64 {
	meanings := w.meanings[name]
	delete(w.meanings, name) // so that each is weighed once, even if it refers to itself
	for _, meaning := range meanings {
		w.weights[name] = max(w.weights[name], w.weigh(meaning))
	}
	return w.weights[name]
}
