package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// settleDecimals decides each column's decimal mark, and corrects the values in
// which the other mark groups thousands. Where nothing decides, a point is decimal.
func (l *layout) settleDecimals(columns []column, chosen mark) (notes []string, err error) {
	if l.separator == grid {
		return nil, l.settleSheet(columns, chosen)
	}
	common := provenMark(columns)
	for i := range columns {
		c := &columns[i]
		if err := l.checkMarks(c, chosen); err != nil {
			return nil, err
		}
		decimal := cmp.Or(chosen, provenMark(columns[i:i+1]), common)
		points, commas := c.marks[pointMark].doubt, c.marks[commaMark].doubt
		switch {
		case decimal != noMark:
			if doubt := c.marks[decimal.other()].doubt; doubt.seen() && chosen == noMark {
				notes = append(notes, l.describe(c, doubt)+" was read as thousands, going by the other numbers")
			}
			c.groupThousands(decimal.other())
		case commas.seen():
			return nil, l.doubtError(c, commas)
		case points.seen() && l.separator == semicolon: // which goes with decimal commas
			return nil, l.doubtError(c, points)
		case points.seen() && l.separator == tab:
			notes = append(notes, l.describe(c, points)+` was read as a decimal: give --decimal "," if the point groups thousands`)
		}
	}
	return notes, nil
}

// settleSheet differs because a cell stored as a number always has a point,
// whatever mark the cells stored as text have.
func (l *layout) settleSheet(columns []column, chosen mark) error {
	for i := range columns {
		c := &columns[i]
		points, commas := c.marks[pointMark], c.marks[commaMark]
		switch {
		case points.doubt.seen() && commas.proof.seen():
			return fmt.Errorf("%s is ambiguous among decimal commas: store the column as numbers, not text", l.describe(c, points.doubt))
		case chosen == pointMark:
			if err := l.checkMarks(c, chosen); err != nil {
				return err
			}
			c.groupThousands(commaMark)
		case chosen == noMark && commas.doubt.seen() && !commas.proof.seen():
			return l.doubtError(c, commas.doubt)
		}
	}
	return nil
}

// provenMark returns the decimal mark of some columns, if they show just one.
func provenMark(columns []column) mark {
	proven := func(m mark) bool {
		return slices.ContainsFunc(columns, func(c column) bool { return c.marks[m].proof.seen() })
	}
	for _, m := range []mark{pointMark, commaMark} {
		if proven(m) && !proven(m.other()) {
			return m
		}
	}
	return noMark
}

func (l *layout) checkMarks(c *column, chosen mark) error {
	if chosen != noMark {
		if against := c.marks[chosen.other()].proof; against.seen() {
			return fmt.Errorf("%s does not have the mark that --decimal gives: correct one of them", l.describe(c, against))
		}
		return nil
	}
	first, second := c.marks[pointMark].proof, c.marks[commaMark].proof
	if first.line > second.line {
		first, second = second, first
	}
	if first.seen() {
		return fmt.Errorf("%s has a different decimal mark from %s on line %d: use one mark throughout",
			l.describe(c, second), quote(first.text), first.line)
	}
	return nil
}

func (l *layout) doubtError(c *column, doubt sighting) error {
	return fmt.Errorf(`%s could be a decimal or thousands: give --decimal "." or --decimal ","`, l.describe(c, doubt))
}

func (l *layout) describe(c *column, s sighting) string {
	return fmt.Sprintf("%s: %s", l.cellPlace(s.line, c.binding), quote(s.text))
}

func (c *column) groupThousands(grouper mark) {
	for _, i := range c.marks[grouper].doubtful {
		c.values[i] = math.Round(c.values[i] * 1000)
	}
}
