package formula

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/minio/sha256-simd"
)

func (v Variables) checkData() error {
	for _, name := range slices.Sorted(maps.Keys(v.Data)) {
		rows := v.Data[name]
		switch {
		case !isName(name):
			return fmt.Errorf("a formula cannot name the table %q: use letters, digits and _, and start with a letter", name)
		case name == vectorName && v.Vector > 0:
			return fmt.Errorf("%s is the vector of variables, and cannot name a table too", name)
		case len(rows) == 0 || len(rows[0]) == 0:
			return fmt.Errorf("the table %s is empty", name)
		}
		if i := slices.IndexFunc(rows, func(row []float64) bool { return len(row) != len(rows[0]) }); i >= 0 {
			return fmt.Errorf("row %d of the table %s has %d numbers, and row 1 has %d", i+1, name, len(rows[i]), len(rows[0]))
		}
	}
	return nil
}

// element returns one of the vector's, or of a table's.
func (x *expander) element(e *expr) value {
	if x.variables.Data[e.text] != nil {
		return x.datum(e)
	}
	if e.text != vectorName || x.vector == 0 {
		hint := suggest(e.text, slices.Sorted(maps.Keys(x.variables.Data)), "only a table of data takes an index, and x once it has been given a dimension")
		x.fail(e.offset, "%s is not a vector: %s", e.text, hint)
	}
	if len(e.args) > 1 {
		x.fail(e.args[1].offset, "x is a vector, and takes one index")
	}
	index, safe := x.index(e.args[0], x.vector)
	if i, known := x.asConstant(index); known && safe {
		return x.variable(x.named + int(i) - 1)
	}
	return x.derive(node{kind: elementNode, needs: needsVariables, safe: safe, x: index, y: index})
}

func (x *expander) datum(e *expr) value {
	number, table := x.table(e)
	if len(e.args) == 1 && len(table[0]) > 1 {
		x.fail(e.offset, "%[1]s has %[2]d columns: write %[1]s[row, column]", e.text, len(table[0]))
	}
	row, safe := x.index(e.args[0], len(table))
	column, columnSafe := x.constant(1), true
	if len(e.args) > 1 {
		column, columnSafe = x.index(e.args[1], len(table[0]))
	}
	return x.derive(node{kind: datumNode, needs: needsData, safe: safe && columnSafe, x: row, y: column, bits: uint64(number)})
}

// index refuses one that is sure to be out of range. Any other gives NaN where it is.
func (x *expander) index(e *expr, length int) (index value, safe bool) {
	if index = x.expand(e); !x.fixed(index) {
		return index, false
	}
	return x.wholeNumber(index, 1, float64(length), func(c float64) {
		x.fail(e.offset, "this index comes to %v, and must be a whole number from 1 to %d", c, length)
	})
}

// measure returns rows(NAME) or columns(NAME).
func (x *expander) measure(e *expr) value {
	x.wantArguments(e, len(e.args) == 1 && e.args[0].kind == nameExpr, "(NAME), for a table of data")
	_, table := x.table(e.args[0])
	if e.text == "rows" {
		return x.constant(float64(len(table)))
	}
	return x.constant(float64(len(table[0])))
}

// table returns one by its name, with its number in the graph.
func (x *expander) table(name *expr) (number int, rows [][]float64) {
	if rows = x.variables.Data[name.text]; rows == nil {
		x.fail(name.offset, "unknown table %s: %s", name.text, suggest(name.text, slices.Sorted(maps.Keys(x.variables.Data)), "give it as data"))
	}
	if number = slices.Index(x.used, name.text); number < 0 {
		number, x.used, x.tables = len(x.used), append(x.used, name.text), append(x.tables, rows)
	}
	return number, rows
}

// identifyData returns what a formula's identity says of its tables: nothing, if it has none.
func (x *expander) identifyData() string {
	if len(x.used) == 0 {
		return ""
	}
	hash := sha256.New()
	out := bufio.NewWriter(hash) // which cannot fail
	for i, table := range x.tables {
		_, _ = fmt.Fprintln(out, x.used[i], len(table), len(table[0]))
		for _, row := range table {
			for _, c := range row {
				_, _ = out.Write(binary.LittleEndian.AppendUint64(out.AvailableBuffer(), math.Float64bits(c)))
			}
		}
	}
	_ = out.Flush()
	return fmt.Sprintf(", with tables %x", hash.Sum(nil))
}
