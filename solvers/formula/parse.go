package formula

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rtolab/rtolab/internal/input/suggest"
)

// The limits of an expression.
const (
	maxLength = 10000 // characters
	maxDepth  = 100   // brackets, signs and powers within one another
)

// An Expression is a parsed formula.
type Expression struct {
	text  string
	terms []term // in postfix order
}

// A term is a number, a variable, or an operation on the terms before it.
type term struct {
	op       operation
	position int
	value    float64
	name     string
}

// A Variable is a name in an expression that is neither a function nor pi.
type Variable struct {
	Name     string
	Position int // the character where it first appears, counting from 1
}

// Variables returns each variable once, in order of appearance.
func (e *Expression) Variables() []Variable {
	var variables []Variable
	seen := map[string]bool{}
	for _, t := range e.terms {
		if t.op == opVariable && !seen[t.name] {
			seen[t.name] = true
			variables = append(variables, Variable{t.name, t.position})
		}
	}
	return variables
}

// Parse reads an expression of at most 10,000 characters, nested at most 100
// deep. Any error is an [*Error].
func Parse(text string) (*Expression, error) {
	e := &Expression{text: text}
	if utf8.RuneCountInString(text) > maxLength {
		return nil, e.errorAt(maxLength+1, "the expression is longer than %d characters", maxLength)
	}
	tokens, err := e.scan()
	if err != nil {
		return nil, err
	}
	p := parser{Expression: e, tokens: tokens}
	if err := p.sum(); err != nil {
		return nil, err
	}
	if p.tokens[0].kind != endToken {
		return nil, p.stray()
	}
	return e, nil
}

// A parser descends the grammar
//
//	sum     = product {("+" | "-") product}
//	product = signed {("*" | "/") signed}
//	signed  = ("+" | "-") signed | operand ["^" signed]
//	operand = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
type parser struct {
	*Expression
	tokens []token // those still unread
	last   token
	depth  int
}

// accept reads the next token if it is one of the symbols.
func (p *parser) accept(symbols string) bool {
	if t := p.tokens[0]; t.kind != symbolToken || !strings.Contains(symbols, t.text) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) advance() { p.last, p.tokens = p.tokens[0], p.tokens[1:] }

func (p *parser) sum() error     { return p.series(p.product, "+-", opAdd, opSubtract) }
func (p *parser) product() error { return p.series(p.signed, "*/", opMultiply, opDivide) }

// series reads items joined, from the left, by symbols that stand for ops.
func (p *parser) series(item func() error, symbols string, ops ...operation) error {
	err := item()
	for err == nil && p.accept(symbols) {
		t := term{op: ops[strings.Index(symbols, p.last.text)], position: p.last.position}
		err = item()
		p.terms = append(p.terms, t)
	}
	return err
}

func (p *parser) signed() error {
	if p.depth > maxDepth {
		return p.errorAt(p.last.position, "the expression is nested more than %d deep", maxDepth)
	}
	p.depth++
	defer func() { p.depth-- }()
	op := opMultiply
	switch {
	case p.accept("+"):
		return p.signed()
	case p.accept("-"):
		p.terms = append(p.terms, term{op: opNumber, value: -1})
	default:
		if err := p.operand(); err != nil || !p.accept("^") {
			return err
		}
		op = opPower
	}
	t := term{op: op, position: p.last.position}
	err := p.signed()
	p.terms = append(p.terms, t)
	return err
}

func (p *parser) operand() error {
	t := p.tokens[0]
	switch {
	case p.accept("("):
		if err := p.sum(); err != nil {
			return err
		}
		return p.close(t)
	case t.kind == endToken && len(p.terms) == 0 && p.last.text == "":
		return p.errorAt(1, "the expression is empty")
	case t.kind == endToken:
		return p.errorAt(t.position, "the expression ends too soon; a number or a name must follow %s", p.last.text)
	case t.kind == symbolToken:
		return p.errorAt(t.position, "expected a number, a name or ( but found %s", t.text)
	}
	p.advance()
	switch {
	case t.kind == numberToken:
		p.terms = append(p.terms, term{op: opNumber, value: t.value})
	case isPi(t.text):
		p.terms = append(p.terms, term{op: opNumber, value: math.Pi})
	case p.accept("("):
		return p.call(t)
	default:
		p.terms = append(p.terms, term{op: opVariable, position: t.position, name: t.text})
	}
	return nil
}

func isPi(name string) bool { return name == "pi" || name == "π" }

// call reads the arguments of a function, whose "(" has been read.
func (p *parser) call(name token) error {
	op, ok := function(name.text)
	if !ok {
		return p.errorAt(name.position, "unknown function %s; %s", name.text, functionHint(name.text))
	}
	open, count := p.last, 0
	for count == 0 || p.accept(",") {
		if err := p.sum(); err != nil {
			return err
		}
		count++
	}
	if err := p.close(open); err != nil {
		return err
	}
	if count != op.arity() {
		takes := [...]string{1: "one argument", 2: "two arguments"}[op.arity()]
		return p.errorAt(name.position, "%s takes %s, not %d", name.text, takes, count)
	}
	p.terms = append(p.terms, term{op: op, position: name.position})
	return nil
}

func (p *parser) close(open token) error {
	switch {
	case p.accept(")"):
		return nil
	case p.tokens[0].kind == endToken:
		return p.errorAt(open.position, "this ( is never closed")
	}
	return p.stray()
}

// stray explains a token that stands where an operator should.
func (p *parser) stray() error {
	t := p.tokens[0]
	switch _, isFunction := function(p.last.text); {
	case t.text == ")":
		return p.errorAt(t.position, "this ) closes nothing")
	case t.text == ",":
		return p.errorAt(t.position, "a comma only separates a function's arguments; write decimals with a point")
	case isFunction:
		return p.errorAt(t.position, "the argument of %s needs brackets: %[1]s(%s)", p.last.text, t.text)
	}
	return p.errorAt(t.position, "an operator is missing before %s; for a product, write %s*%[1]s", t.text, p.last.text)
}

// function looks a function up by its name, or by NumPy's or a textbook's.
func function(name string) (operation, bool) {
	if name == "ln" {
		return opLog, true
	}
	if rest, ok := strings.CutPrefix(name, "arc"); ok {
		name = "a" + rest
	}
	i := slices.IndexFunc(operations[opPower:], func(d definition) bool { return d.name == name })
	return opPower + operation(i), i >= 0
}

func functionHint(name string) string {
	var names []string
	for _, d := range operations[opPower:] {
		names = append(names, d.name)
	}
	// np.exp and Math.exp are nearest to exp.
	if nearest, ok := suggest.Nearest(name[strings.LastIndex(name, ".")+1:], names); ok {
		return "did you mean " + nearest + "?"
	}
	slices.Sort(names)
	return "for a product, write " + name + "*(...); the functions are " + strings.Join(names, ", ")
}
