// Package symbolic parses, differentiates and evaluates formulas, for the
// packages formula and ode.
//
// [Parse] turns text into an [Expression]. A [Scope] gives its names a meaning
// and adds it to a [Graph], where derivatives are more nodes. A [Tape] computes
// nodes on a block of rows at a time, a [Routine] on a single row, and a
// [Jacobian] takes products with the derivatives.
package symbolic

import "unicode"

// An Expression is a parsed formula.
type Expression struct {
	text string
	root *term
}

// A term is a number, a variable, a label, or an operation on other terms.
type term struct {
	op          operation
	operands    []*term
	position    int
	value       float64
	name, label string
	subscripted bool // a variable with a label, as in k[ann]
	text        bool // a variable that is compared with a label
}

// A Variable is a name in an expression that is neither a function nor pi.
type Variable struct {
	Name     string
	Position int  // the character where it first appears, counting from 1
	Text     bool // whether it is anywhere compared with a label
}

// Variables returns each variable once, in order of appearance.
func (e *Expression) Variables() []Variable {
	var variables []Variable
	place := map[string]int{}
	e.root.walk(func(t *term) {
		if t.op != opVariable {
			return
		}
		if _, seen := place[t.name]; !seen {
			place[t.name] = len(variables)
			variables = append(variables, Variable{Name: t.name, Position: t.position})
		}
		v := &variables[place[t.name]]
		v.Text = v.Text || t.text
	})
	return variables
}

// walk visits each term after its operands.
func (t *term) walk(visit func(*term)) {
	for _, operand := range t.operands {
		operand.walk(visit)
	}
	visit(t)
}

// Name returns the name that is the whole of e, if there is one.
func (e *Expression) Name() (string, bool) {
	if e.root.op != opVariable || e.root.subscripted {
		return "", false
	}
	return e.root.name, true
}

// The limits of an expression.
const (
	maxLength = 10000 // characters other than spaces
	maxDepth  = 100   // brackets, signs and powers within one another
)

// Parse reads an expression. Any error is an [*Error].
func Parse(text string) (*Expression, error) {
	e := &Expression{text: text}
	length := 0
	for i, r := range []rune(text) {
		if !unicode.IsSpace(r) {
			length++
		}
		if length > maxLength {
			return nil, e.ErrorAt(i+1, "the expression is longer than %d characters", maxLength)
		}
	}
	tokens, err := e.scan()
	if err != nil {
		return nil, err
	}
	p := parser{Expression: e, tokens: tokens}
	if e.root, err = p.either(); err != nil {
		return nil, err
	}
	if p.tokens[0].kind != endToken {
		return nil, p.stray()
	}
	if err := e.pairLabels(e.root); err != nil {
		return nil, err
	}
	return e, nil
}

// pairLabels checks that each label in t is compared with a variable, which it
// marks as text.
func (e *Expression) pairLabels(t *term) error {
	if t.op == opLabel {
		return e.ErrorAt(t.position, "a label can only be compared with a text column, by == or !=; for a column of this name, write %s", Quote(t.label))
	}
	for k, operand := range t.operands {
		if operand.op == opLabel && (t.op == opEqual || t.op == opUnequal) {
			if other := t.operands[1-k]; other.op == opVariable && !other.subscripted {
				other.text = true
				continue
			}
		}
		if err := e.pairLabels(operand); err != nil {
			return err
		}
	}
	return nil
}
