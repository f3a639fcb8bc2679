package formula

import (
	"fmt"
	"slices"
)

// A term is a formula with a name.
type term struct {
	name string
	parsed
}

type terms []term

// maxTerms bounds how deep one term can lead into others.
const maxTerms = 1000

// parseTerms reads those of some variables, once it has checked their names.
func (v Variables) parseTerms() (ts terms, err error) {
	if err := v.check(); err != nil {
		return nil, err
	}
	if len(v.Terms) > maxTerms {
		return nil, fmt.Errorf("there can be at most %d named terms, not %d", maxTerms, len(v.Terms))
	}
	defer guard(&err)
	for _, text := range v.Terms {
		s := source(text)
		name, end := s.tokenAt(0)
		sign, end := s.tokenAt(end)
		switch {
		case name.kind != nameToken || sign.text != "=":
			s.fail(name.offset, "write a named term as NAME = FORMULA, such as r = sqrt(x^2 + y^2)")
		case slices.Contains(v.Names, name.text) || name.text == vectorName && v.Vector > 0:
			s.fail(name.offset, "%s is a variable, and cannot name a term too", name.text)
		case ts.index(name.text) >= 0:
			s.fail(name.offset, "two terms are called %s", name.text)
		}
		ts = append(ts, term{name.text, parsed{s, s.parseFrom(end, false)[0]}})
	}
	return ts, nil
}

func (ts terms) index(name string) int {
	return slices.IndexFunc(ts, func(t term) bool { return t.name == name })
}

// eachName calls visit with each use of a name in a formula, or in the terms that it
// leads to, apart from counters and the names of terms. seen marks the terms visited.
func (ts terms) eachName(p parsed, seen map[string]bool, visit func(text source, use *expr)) {
	p.tree.freeNames(nil, func(use *expr) {
		switch i := ts.index(use.text); {
		case i < 0:
			visit(p.source, use)
		case !seen[use.text]:
			seen[use.text] = true
			ts[:i].eachName(ts[i].parsed, seen, visit)
		}
	})
}

// term expands one where it is first used. It sees only the terms before it, and
// no counter of the sum that it stands in.
func (x *expander) term(i int) value {
	t := x.terms[i]
	v, ok := x.expanded[t.name]
	if !ok {
		outer := x.scope
		x.scope = scope{source: t.source, terms: x.terms[:i], counters: map[string]value{}}
		v = x.expand(t.tree)
		x.scope, x.expanded[t.name] = outer, v
	}
	return v
}

// advise returns a hint for an unknown name, given the others that are known.
func (ts terms) advise(wrong string, known []string, fallback string) string {
	if ts.index(wrong) >= 0 {
		return "a term can use only the terms before it"
	}
	for _, t := range ts {
		known = append(known, t.name)
	}
	return suggest(wrong, known, fallback)
}
