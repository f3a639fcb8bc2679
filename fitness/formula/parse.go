package formula

import (
	"slices"
	"strconv"
)

// The limits of a formula.
const (
	maxLength = 1 << 20 // bytes
	maxDepth  = 200     // of brackets, signs and powers
	maxSteps  = 4e6     // terms and operations, with the series that are written out
)

// An expr is a node of the syntax tree.
type expr struct {
	kind exprKind
	token
	value     float64 // of a number
	args      []*expr
	operators []token // of a chain: one between each pair of args
}

type exprKind uint8

const (
	numberExpr exprKind = iota
	nameExpr
	callExpr
	indexExpr
	negationExpr
	chainExpr // operators of one precedence, which apply from the left
)

// The grammar, loosest first:
//
//	relation = sum {("<" | "<=" | ">" | ">=" | "==" | "!=" | "=") sum}
//	sum      = product {("+" | "-") product}
//	product  = signed {("*" | "/") signed}
//	signed   = ("+" | "-") signed | operand ["^" signed]
//	operand  = number | name ["(" relation {"," relation} ")" | "[" relation ["," relation] "]"] | "(" relation ")"
var precedences = [][]string{{"<", "<=", ">", ">=", "==", "!=", "="}, {"+", "-"}, {"*", "/"}}

type parser struct {
	source
	next  token
	end   int // of next
	depth int
}

func (s source) parse() *expr { return s.parseFrom(0, false)[0] }

// parseList reads formulas that have semicolons between them.
func (s source) parseList() (list []parsed) {
	for _, tree := range s.parseFrom(0, true) {
		list = append(list, parsed{s, tree})
	}
	return list
}

func (s source) parseFrom(offset int, several bool) (trees []*expr) {
	if len(s) > maxLength {
		s.fail(maxLength, "a formula has at most %d bytes", maxLength)
	}
	p := &parser{source: s, end: offset}
	for len(trees) == 0 || several && p.sees(";") {
		p.take()
		trees = append(trees, p.chain(0))
	}
	if p.next.kind != endToken {
		p.unexpected("an operator")
	}
	return trees
}

func (p *parser) take() token {
	taken := p.next
	p.next, p.end = p.tokenAt(p.end)
	return taken
}

func (p *parser) sees(symbols ...string) bool {
	return p.next.kind == symbolToken && slices.Contains(symbols, p.next.text)
}

func (p *parser) unexpected(wanted string) {
	switch {
	case p.next.kind == endToken:
		p.fail(p.next.offset, "the formula ends where %s should follow", wanted)
	case p.next.kind != symbolToken || p.sees("("):
		p.fail(p.next.offset, "an operator is missing before %q: write * to multiply", p.next.text)
	}
	p.fail(p.next.offset, "found %q where %s should be", p.next.text, wanted)
}

func (p *parser) close(bracket string) {
	if !p.sees(bracket) {
		p.unexpected(strconv.Quote(bracket))
	}
	p.take()
}

func (p *parser) chain(level int) *expr {
	if level == len(precedences) {
		return p.signed()
	}
	first := p.chain(level + 1)
	if !p.sees(precedences[level]...) {
		return first
	}
	e := &expr{kind: chainExpr, token: first.token, args: []*expr{first}}
	for p.sees(precedences[level]...) {
		e.operators = append(e.operators, p.take())
		e.args = append(e.args, p.chain(level+1))
	}
	return e
}

func (p *parser) signed() *expr {
	if p.depth++; p.depth > maxDepth {
		p.fail(p.next.offset, "a formula nests at most %d deep", maxDepth)
	}
	defer func() { p.depth-- }()

	if p.sees("+", "-") {
		sign, operand := p.take(), p.signed()
		if sign.text == "+" {
			return operand
		}
		return &expr{kind: negationExpr, token: sign, args: []*expr{operand}}
	}
	base := p.operand()
	if !p.sees("^") {
		return base
	}
	power := p.take()
	return &expr{kind: chainExpr, token: base.token, operators: []token{power}, args: []*expr{base, p.signed()}}
}

func (p *parser) operand() *expr {
	switch {
	case p.next.kind == numberToken:
		value, err := strconv.ParseFloat(p.next.text, 64)
		if err != nil {
			p.fail(p.next.offset, "this number is too large")
		}
		return &expr{kind: numberExpr, token: p.take(), value: value}
	case p.next.kind == nameToken:
		return p.named()
	case !p.sees("("):
		p.unexpected("a number, a name or a bracket")
	}
	p.take()
	inner := p.chain(0)
	p.close(")")
	return inner
}

func (p *parser) named() *expr {
	e := &expr{kind: nameExpr, token: p.take()}
	switch {
	case p.sees("["):
		p.take()
		e.kind, e.args = indexExpr, []*expr{p.chain(0)}
		if p.sees(",") {
			p.take()
			e.args = append(e.args, p.chain(0))
		}
		p.close("]")
	case p.sees("("):
		for e.kind = callExpr; len(e.args) == 0 || p.sees(","); {
			p.take()
			e.args = append(e.args, p.chain(0))
		}
		p.close(")")
	}
	return e
}

func (e *expr) isRelation() bool {
	return e.kind == chainExpr && slices.Contains(precedences[0], e.operators[0].text)
}

// counter returns the name that a series counts with, if e is one.
func (e *expr) counter() (name string, ok bool) {
	if _, isSeries := folds[e.text]; e.kind == callExpr && isSeries && len(e.args) == 4 && e.args[0].kind == nameExpr {
		return e.args[0].text, true
	}
	return "", false
}

// freeNames calls visit with each use of a name that no series binds, and that is no table's.
func (e *expr) freeNames(bound []string, visit func(*expr)) {
	if e.measuresTable() {
		return
	}
	if counter, ok := e.counter(); ok {
		e.args[1].freeNames(bound, visit)
		e.args[2].freeNames(bound, visit)
		e.args[3].freeNames(append(bound, counter), visit)
		return
	}
	if e.kind == nameExpr && !slices.Contains(bound, e.text) {
		visit(e)
	}
	for _, arg := range e.args {
		arg.freeNames(bound, visit)
	}
}

func (e *expr) measuresTable() bool {
	return e.kind == callExpr && (e.text == "rows" || e.text == "columns")
}
