package table

// This file reads a table as many problems, each of which keeps some cells as its label.

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Problems divide a table's rows among them, in the order of their first appearance.
// One whose rows all lack a value still has its label.
type Problems struct {
	Of       []int    // for each of the table's rows
	Headings []string // of a label's cells
	Labels   []string // the cells of one problem after another
}

// Count returns how many problems there are.
func (p *Problems) Count() int { return len(p.Labels) / len(p.Headings) }

// Label returns a problem's cells.
func (p *Problems) Label(problem int) []string {
	return p.Labels[problem*len(p.Headings):][:len(p.Headings)]
}

// ReadBy is [Read] with a problem for each text in the column key. A row with none is skipped.
func ReadBy(r io.Reader, key string, required, optional []string, options Options) (*Table, error) {
	want := request{required: append(slices.Clip(required), key), optional: optional, key: key}
	want.onlyKey = !slices.Contains(required, key) && !slices.Contains(optional, key)
	return read(r, want, options)
}

// ReadEach is [Read] with a problem for each row, whose label is the whole row.
func ReadEach(r io.Reader, required, optional []string, options Options) (*Table, error) {
	return read(r, request{required: required, optional: optional, eachRow: true}, options)
}

// bindLabels says which columns make a label. A key need not hold numbers, unless the model reads it.
func (m *matching) bindLabels(want request, header form) {
	if want.eachRow {
		m.labelFrom, m.labelTo = header.margin, len(header.cells)
	}
	if i := slices.IndexFunc(m.bindings, func(b binding) bool { return b.name == want.key }); i >= 0 {
		m.labelFrom, m.labelTo, m.keyed = m.bindings[i].index, m.bindings[i].index+1, true
		if m.onlyKey = want.onlyKey; m.onlyKey {
			m.bindings = slices.Delete(m.bindings, i, i+1)
		}
	}
}

func (m *matching) hasLabels() bool { return m.labelTo > m.labelFrom }

// startsWithLabel reports whether a row that looks like a comment is data with a label such as "@home".
func (l *layout) startsWithLabel(r record) bool {
	return l.hasLabels() && l.labelFrom == 0 && !l.reads(0) && r.marker() != "#" && len(r.cells) == l.width && l.hasValues(r)
}

// mayBeProblem tells a first row with a spoilt number, such as "(2.5)" or "about 3", from a row of
// units. To leave it out would lose a whole problem, and not just one row of a fit.
func (l *layout) mayBeProblem(r record) bool {
	return l.hasLabels() && slices.ContainsFunc(l.bindings, func(b binding) bool {
		return slices.ContainsFunc(strings.Fields(strings.Trim(r.cell(b.index), "()")), isNumber)
	})
}

// A labeller is the part of a collector that finds the problems.
type labeller struct {
	problems     Problems
	label        []string       // of the current row, whatever --missing says
	numbers      map[string]int // of the problems, by key; it is filled only when it is needed
	latest       int
	greatest     string // no key is longer, or as long and later in the alphabet
	footerLabels int    // how many cells of labels there were before the footer
}

func (c *collector) noteLabel(r record) {
	c.label = c.label[:0]
	for column := c.labelFrom; column < c.labelTo; column++ {
		c.label = append(c.label, r.cell(column))
	}
	if c.keyed { // an accent may be written in two ways
		c.label[0] = norm.NFC.String(c.label[0])
	}
}

// find spares the usual tables a map: those that go by problem or take each in turn, with rising keys.
func (l *labeller) find(key string) (problem int, known bool) {
	keys := l.problems.Labels
	for problem := l.latest; problem < min(l.latest+2, len(keys)); problem++ {
		if keys[problem] == key {
			return problem, true
		}
	}
	if cmp.Or(len(key)-len(l.greatest), strings.Compare(key, l.greatest)) > 0 {
		l.greatest = key
		return len(keys), false
	}
	for problem := len(l.numbers); problem < len(keys); problem++ {
		l.numbers[keys[problem]] = problem
	}
	if problem, known = l.numbers[key]; !known {
		problem = len(keys)
	}
	return problem, known
}

// enter gives a row to a key's problem, which it adds if it is new.
func (l *labeller) enter(key string, complete bool) {
	var known bool
	if l.latest, known = l.find(key); !known {
		l.problems.Labels = append(l.problems.Labels, strings.Clone(key)) // which lets the file's text go
	}
	if complete {
		l.problems.Of = append(l.problems.Of, l.latest)
	}
}

// hasKnownKey tells a key such as "SD" from the label of a row of totals, which comes only once.
func (c *collector) hasKnownKey() (known bool) {
	if c.keyed {
		_, known = c.find(c.label[0])
	}
	return known
}

// storeLabel reports whether the current row is still complete.
func (c *collector) storeLabel(complete bool) bool {
	switch p := &c.problems; {
	case c.keyed && c.label[0] == "":
		return false
	case c.keyed:
		c.enter(c.label[0], complete)
	case c.hasLabels():
		if complete {
			p.Of = append(p.Of, len(p.Labels)/len(c.label))
		}
		p.Labels = append(p.Labels, c.label...)
	}
	return complete
}

// finishProblems returns nil if none were asked for.
func (c *collector) finishProblems() *Problems {
	if !c.hasLabels() {
		return nil
	}
	p := c.problems
	p.Of = p.Of[:c.rows]
	for column := c.labelFrom; column < c.labelTo; column++ {
		name := fmt.Sprint("c", column+1)
		if i := slices.IndexFunc(c.bindings, func(b binding) bool { return b.index == column }); i >= 0 {
			name = c.bindings[i].name
		}
		p.Headings = append(p.Headings, cmp.Or(record{cells: c.headings}.cell(column), name))
	}
	for _, col := range c.columns {
		if col.kind == numberValue && !c.keyed {
			col.respell(&p, col.index-c.labelFrom)
		}
	}
	return &p
}

// respell writes a column's numbers plainly in the labels, where the file has 1,5 or 1 000.
func (c *column) respell(p *Problems, cell int) {
	for row, problem := range p.Of {
		text := &p.Label(problem)[cell]
		if n, length := scanNumber(*text, false); length < len(*text) || n.value != c.values[row] {
			*text = strconv.FormatFloat(c.values[row], 'g', -1, 64)
		}
	}
}
