package table

import (
	"math"
	"slices"
)

// A valueKind is what a cell holds. A column holds only one kind.
type valueKind int

const (
	notAValue valueKind = iota
	numberValue
	dateValue
	timeValue
)

func (k valueKind) String() string { return [...]string{"text", "a number", "a date", "a time"}[k] }

// A value is a cell that has been parsed.
type value struct {
	kind   valueKind
	number number
	moment moment
}

func parseValue(cell string) (v value) {
	if n, ok := parseNumber(cell); ok {
		return value{kind: numberValue, number: n}
	}
	v.moment, v.kind = parseMoment(cell)
	return v
}

// A column gathers values. Only at its end is it known whether 1,234 was more
// than a thousand, or 01/02/2024 in January, so it remembers what was doubtful.
type column struct {
	binding
	kind  valueKind
	first sighting

	values []float64
	marks  [commaMark + 1]usage

	moments  []moment
	ruledOut [len(dateOrders)]sighting // the first cell that cannot be in each order
}

// A usage is what a column has shown about one mark.
type usage struct {
	proof    sighting // the first cell in which it must be the decimal mark
	doubt    sighting // the first in which it might not be
	doubtful []int    // the indices of such values, until there is proof
}

// A sighting is a cell to quote in a message. Its line is zero if there is none.
type sighting struct {
	line int
	text string
}

func (s sighting) seen() bool { return s.line > 0 }

func (c *column) add(v value, at sighting) {
	if !c.first.seen() {
		c.kind, c.first = v.kind, at
	}
	if v.kind == numberValue {
		c.addNumber(v.number, at)
		return
	}
	c.moments = append(slices.Grow(c.moments, max(cap(c.values)-len(c.moments), 0)), v.moment)
	for i, days := range v.moment {
		if math.IsNaN(days) && !c.ruledOut[i].seen() {
			c.ruledOut[i] = at
		}
	}
}

func (c *column) addNumber(n number, at sighting) {
	switch u := &c.marks[n.decimal]; {
	case u.proof.seen() && (!n.doubtful || u.doubt.seen()):
	case !n.doubtful:
		u.proof = at
	case !u.doubt.seen():
		u.doubt = at
		fallthrough
	default:
		u.doubtful = append(u.doubtful, len(c.values))
	}
	c.values = append(c.values, n.value)
}
