package golang

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/starling-pso/starling/internal/compiler/ir"
)

// A Table is data for a package-level variable: a []float64, or a [][]float64.
type Table struct {
	Cells []float64
	Ends  []int // of each row, among the cells; nil for a plain column

	Scalar bool // it is one cell, for a float64
}

// Tables returns the package-level variables that can take data, with 1 for a []float64 and
// 2 for a [][]float64.
func (p *Package) Tables() map[string]int {
	tables := map[string]int{}
	for _, name := range p.Scope().Names() {
		if v, ok := p.Scope().Lookup(name).(*types.Var); ok && rank(v.Type()) > 0 {
			tables[name] = rank(v.Type())
		}
	}
	return tables
}

// TablesOf copies some data, once it has checked that the source has a variable for each table.
func (p *Package) TablesOf(data map[string]any) (map[string]Table, error) {
	tables, ranks := map[string]Table{}, p.Tables()
	for _, name := range slices.Sorted(maps.Keys(data)) {
		column, isColumn := data[name].([]float64)
		rows, isRows := data[name].([][]float64)
		number, isNumber := data[name].(float64)
		switch rank := ranks[name]; {
		case isNumber && p.IsNumber(name):
			tables[name] = Table{Cells: []float64{number}, Scalar: true}
		case rank == 0:
			return nil, fmt.Errorf("there is data for %[1]s, but no package-level var %[1]s []float64 or [][]float64 to take it", name)
		case rank == 1 && isColumn:
			tables[name] = Table{Cells: slices.Clone(column)}
		case rank == 2 && isRows:
			table := Table{Ends: make([]int, len(rows))}
			for i, row := range rows {
				table.Cells = append(table.Cells, row...)
				table.Ends[i] = len(table.Cells)
			}
			tables[name] = table
		default:
			return nil, fmt.Errorf("%s is a %sfloat64, but its data is a %T", name, strings.Repeat("[]", rank), data[name])
		}
	}
	return tables, nil
}

// IsNumber reports whether the package has a variable of some name that is a float64.
func (p *Package) IsNumber(name string) bool {
	v, ok := p.Scope().Lookup(name).(*types.Var)
	return ok && types.Identical(v.Type().Underlying(), types.Typ[types.Float64])
}

func rank(t types.Type) int {
	for rank := range 3 {
		slice, ok := t.Underlying().(*types.Slice)
		if types.Identical(t.Underlying(), types.Typ[types.Float64]) {
			return rank
		} else if !ok {
			break
		}
		t = slice.Elem()
	}
	return 0
}

// Unfilled returns the tables that the source uses and gives no value, so that they need data.
func (p *Package) Unfilled() (names []string) {
	used := map[types.Object]bool{}
	for _, object := range p.info.Uses {
		used[object] = true
	}
	for _, initialiser := range p.info.InitOrder {
		for _, v := range initialiser.Lhs {
			used[v] = false
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.Tables())) {
		if v := p.Scope().Lookup(name).(*types.Var); used[v] && !p.needsMemory(v) {
			names = append(names, name)
		}
	}
	return names
}

// Initialises reports whether a package-level variable is declared with a value.
func (p *Package) Initialises(name string) bool {
	return slices.ContainsFunc(p.info.InitOrder, func(i *types.Initializer) bool {
		return slices.ContainsFunc(i.Lhs, func(v *types.Var) bool { return v.Name() == name })
	})
}

// global returns the memory of a package-level variable, which starts as zero.
func (t *translator) global(v *types.Var) *site {
	if t.globals[v] == nil {
		t.globals[v] = &site{region: t.newRegion(t.shapeOf(v.Type())), room: 1, at: v.Pos(), global: true}
		t.sites = append(t.sites, t.globals[v])
	}
	return t.globals[v]
}

// initialise does what Go does before main, but with the data in place first.
func (t *translator) initialise() {
	lookUp := func(name string) *types.Var { return t.source.Scope().Lookup(name).(*types.Var) }
	for _, name := range t.source.Unfilled() {
		t.unfilled[lookUp(name)] = true
	}
	for _, name := range t.source.Scope().Names() {
		if v, ok := t.source.Scope().Lookup(name).(*types.Var); ok {
			t.at = v.Pos()
			t.clear(t.first(t.global(v)))
		}
	}
	filled := map[*types.Var]bool{}
	for _, name := range slices.Sorted(maps.Keys(t.request.Data)) {
		v := lookUp(name)
		t.at, t.unfilled[v], filled[v] = v.Pos(), false, true
		if table := t.request.Data[name]; table.Scalar {
			t.store(t.first(t.global(v)), floatValue(t.Float(table.Cells[0])))
		} else {
			t.store(t.first(t.global(v)), t.data(table).slice())
		}
	}

	for _, initialiser := range t.source.info.InitOrder {
		t.at = initialiser.Rhs.Pos()
		for i, value := range t.expressions([]ast.Expr{initialiser.Rhs}) {
			if v := initialiser.Lhs[i]; !filled[v] && v.Name() != "_" {
				t.store(t.first(t.global(v)), value)
			}
		}
	}
	for _, f := range t.source.inits {
		t.inline(&function{Package: t.source, signature: new(types.Signature), body: f.Body, bindings: map[*types.Var]binding{}}, nil)
	}
}

func (t *translator) data(table Table) span {
	cells := t.filled(floatShape, len(table.Cells), func(i int) uint64 { return ir.Word(table.Cells[i]) })
	if table.Ends == nil {
		return cells
	}
	bounds := append([]int{0}, table.Ends...)
	starts := t.filled(intShape, len(bounds), func(i int) uint64 { return uint64(bounds[i]) })
	n := t.Int(len(table.Ends))
	rows := span{t.first(t.allocate(sliceOf(floatShape), n)), n, n}
	t.each(n, func(i ir.Value) {
		start := t.load(t.step(starts.place, i)).word
		length := t.Do(ir.Sub, t.load(t.step(t.step(starts.place, i), t.Int(1))).word, start)
		t.store(t.step(rows.place, i), span{t.step(cells.place, start), length, length}.slice())
	})
	return rows
}

// filled returns some scalars that are there from the start.
func (t *translator) filled(s *shape, n int, word func(i int) uint64) span {
	made := &site{region: t.newRegion(s), room: n, at: t.at, global: true, contents: make([]uint64, n)}
	for i := range n {
		made.contents[i] = word(i)
	}
	t.sites = append(t.sites, made)
	return span{t.first(made), t.Int(n), t.Int(n)}
}
