package symbolic

import (
	"math"
	"slices"
)

// A parser descends the grammar
//
//	either     = both {"or" both}
//	both       = negation {"and" negation}
//	negation   = "not" negation | sum [("==" | "!=" | "<" | "<=" | ">" | ">=") sum]
//	sum        = product {("+" | "-") product}
//	product    = signed {("*" | "/") signed}
//	signed     = ("+" | "-") signed | operand ["^" signed]
//	operand    = number | label | name ["[" label "]"] | name "(" either {"," either} ")" | "(" either ")"
//
// No word is reserved: and, or, not and if are names where only a name fits.
type parser struct {
	*Expression
	tokens []token // those still unread
	last   token
	depth  int
}

// accept reads the next token if it is the given symbol or word.
func (p *parser) accept(text string) bool {
	if t := p.tokens[0]; t.kind != symbolToken && t.kind != nameToken || t.text != text {
		return false
	}
	p.advance()
	return true
}

// operator reads the next token if it stands for one of ops, and returns its term.
func (p *parser) operator(ops ...operation) *term {
	for _, op := range ops {
		if p.accept(operations[op].name) {
			return &term{op: op, position: p.last.position}
		}
	}
	return nil
}

func (p *parser) advance() { p.last, p.tokens = p.tokens[0], p.tokens[1:] }

func (p *parser) either() (*term, error)  { return p.series(p.both, opOr) }
func (p *parser) both() (*term, error)    { return p.series(p.negation, opAnd) }
func (p *parser) sum() (*term, error)     { return p.series(p.product, opAdd, opSubtract) }
func (p *parser) product() (*term, error) { return p.series(p.signed, opMultiply, opDivide) }

// series reads items joined, from the left, by ops.
func (p *parser) series(item func() (*term, error), ops ...operation) (*term, error) {
	left, err := item()
	for err == nil {
		t := p.operator(ops...)
		if t == nil {
			break
		}
		left, err = t.complete(item, left)
	}
	return left, err
}

// complete gives t its operands: those before, and one more item.
func (t *term) complete(item func() (*term, error), before ...*term) (*term, error) {
	last, err := item()
	t.operands = append(slices.Clip(before), last)
	return t, err
}

func (p *parser) negation() (*term, error) {
	if t := p.tokens[0]; t.kind == nameToken && t.text == "not" {
		if next := p.tokens[1]; next.text == "(" || !slices.Contains([]tokenKind{endToken, symbolToken, subscriptToken}, next.kind) {
			return p.operator(opNot).complete(p.negation)
		}
	}
	comparisons := []operation{opLess, opAtMost, opGreater, opAtLeast, opEqual, opUnequal}
	left, err := p.sum()
	if err != nil {
		return nil, err
	}
	t := p.operator(comparisons...)
	if t == nil {
		return left, nil
	}
	if t, err = t.complete(p.sum, left); err == nil && p.operator(comparisons...) != nil {
		return nil, p.ErrorAt(p.last.position, "comparisons cannot be chained; write a < x and x < b")
	}
	return t, err
}

func (p *parser) signed() (*term, error) {
	if p.depth > maxDepth {
		return nil, p.ErrorAt(p.last.position, "the expression is nested more than %d deep", maxDepth)
	}
	p.depth++
	defer func() { p.depth-- }()
	if p.accept("+") {
		return p.signed()
	}
	if t := p.operator(opNegate); t != nil {
		return t.complete(p.signed)
	}
	base, err := p.operand()
	if err != nil || !p.accept("^") {
		return base, err
	}
	t := &term{op: opPower, position: p.last.position}
	return t.complete(p.signed, base)
}

func (p *parser) operand() (*term, error) {
	t := p.tokens[0]
	switch {
	case p.accept("("):
		inner, err := p.either()
		if err != nil {
			return nil, err
		}
		return inner, p.close(t)
	case t.kind == endToken && p.last.kind == endToken:
		return nil, p.ErrorAt(1, "the expression is empty")
	case t.kind == endToken:
		return nil, p.ErrorAt(t.position, "the expression ends too soon; a number or a name must follow %s", p.last.text)
	case t.kind == symbolToken, t.kind == subscriptToken:
		return nil, p.ErrorAt(t.position, "expected a number, a name or ( but found %s", t.text)
	}
	p.advance()
	switch {
	case t.kind == numberToken:
		return &term{op: opNumber, position: t.position, value: t.value}, nil
	case t.kind == labelToken:
		return &term{op: opLabel, position: t.position, label: t.text}, nil
	case t.kind == nameToken && isPi(t.text):
		return &term{op: opNumber, position: t.position, value: math.Pi}, nil
	case t.kind == nameToken && p.accept("("):
		return p.call(t)
	}
	variable := &term{op: opVariable, position: t.position, name: t.text}
	if p.tokens[0].kind == subscriptToken {
		p.advance()
		variable.label, variable.subscripted = p.last.text, true
	}
	return variable, nil
}

func isPi(name string) bool { return name == "pi" || name == "π" }

// call reads the arguments of a function, whose "(" has been read.
func (p *parser) call(name token) (*term, error) {
	op, ok := function(name.text)
	if !ok {
		return nil, p.ErrorAt(name.position, "unknown function %s; %s", name.text, functionHint(name.text))
	}
	open, t := p.last, &term{op: op, position: name.position}
	for t.operands == nil || p.accept(",") {
		if _, err := t.complete(p.either, t.operands...); err != nil {
			return nil, err
		}
	}
	if err := p.close(open); err != nil {
		return nil, err
	}
	if len(t.operands) != op.arity() {
		takes := [...]string{1: "one argument", 2: "two arguments", 3: "three arguments"}[op.arity()]
		return nil, p.ErrorAt(name.position, "%s takes %s, not %d", name.text, takes, len(t.operands))
	}
	return t, nil
}

func (p *parser) close(open token) error {
	switch {
	case p.accept(")"):
		return nil
	case p.tokens[0].kind == endToken:
		return p.ErrorAt(open.position, "this ( is never closed")
	}
	return p.stray()
}
