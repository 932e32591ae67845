package symbolic

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// String returns the canonical form of e.
func (e *Expression) String() string {
	var b strings.Builder
	e.root.write(&b, orLevel)
	return b.String()
}

// The levels of the grammar, from the loosest to the tightest.
const (
	orLevel = iota
	andLevel
	notLevel
	comparisonLevel
	sumLevel
	productLevel
	signLevel
	operandLevel
)

func (op operation) level() int {
	switch {
	case op == opOr:
		return orLevel
	case op == opAnd:
		return andLevel
	case op == opNot:
		return notLevel
	case op.compares():
		return comparisonLevel
	case op == opAdd, op == opSubtract:
		return sumLevel
	case op == opMultiply, op == opDivide:
		return productLevel
	case op == opNegate, op == opPower:
		return signLevel
	}
	return operandLevel
}

// write writes t, in brackets if it binds more loosely than least.
func (t *term) write(b *strings.Builder, least int) {
	level := t.op.level()
	if level < least {
		b.WriteString("(")
		defer b.WriteString(")")
	}
	switch {
	case t.op < 0:
		b.WriteString(t.leaf())
	case t.op == opNot:
		// Without brackets, not -x would subtract x from a variable named not.
		b.WriteString("not (")
		t.operands[0].write(b, orLevel)
		b.WriteString(")")
	case t.op == opNegate:
		b.WriteString("-")
		t.operands[0].write(b, signLevel)
	case t.op == opPower:
		t.operands[0].write(b, operandLevel)
		b.WriteString("^")
		t.operands[1].write(b, signLevel)
	case level == operandLevel:
		separator := operations[t.op].name + "("
		for _, operand := range t.operands {
			b.WriteString(separator)
			operand.write(b, orLevel)
			separator = ", "
		}
		b.WriteString(")")
	default:
		symbol, left := operations[t.op].name, level
		if level < productLevel {
			symbol = " " + symbol + " "
		}
		if t.op.compares() {
			left = sumLevel
		}
		t.operands[0].write(b, left)
		b.WriteString(symbol)
		t.operands[1].write(b, level+1)
	}
}

func (t *term) leaf() string {
	switch {
	case t.op == opLabel:
		return quoteLabel(t.label)
	case t.subscripted:
		return Subscript(t.name, t.label)
	case t.op == opVariable:
		return Quote(t.name)
	case t.value == math.Pi:
		return "pi"
	}
	return strconv.FormatFloat(t.value, 'g', -1, 64)
}

// Quote returns a name as a formula would write it.
func Quote(name string) string {
	text := []rune(name)
	reserved := isPi(name) || slices.Contains([]string{"and", "or", "not", "if"}, name)
	if startsName(peek(text, 0)) && nameEnd(text, 0) == len(text) && !reserved {
		return name
	}
	return enclose(name, "`")
}

// Subscript returns one entry of a parameter as a formula would write it.
func Subscript(name, label string) string {
	if text := []rune(label); label == "" || nameEnd(text, 0) < len(text) {
		label = quoteLabel(label)
	}
	if isFunction(name) {
		return enclose(name, "`") + "[" + label + "]"
	}
	return Quote(name) + "[" + label + "]"
}

func quoteLabel(label string) string { return enclose(label, "'") }

func enclose(text, quote string) string {
	return quote + strings.ReplaceAll(text, quote, quote+quote) + quote
}
