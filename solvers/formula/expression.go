// Package formula makes a forward model of an expression in parameters and
// data columns, such as b1*(1 - exp(-b2*x)), with exact first and second
// derivatives. Each row of the data is one observation.
//
// The operators are + - * / and ^ (or **). A power groups from the right and
// binds tighter than a sign, so -x^2 is -(x^2). pi (or π) is the only constant.
// Names are case-sensitive and may hold any letters, digits, underscores and
// inner dots; any other name goes in back quotes. The functions are
//
//	exp expm1 log (or ln) log10 log2 log1p sqrt cbrt abs sign erf erfc
//	sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
//	pow(a, b) atan2(y, x) hypot(a, b) min(a, b) max(a, b)
//
// and arcsin and its like may be spelled out. Values follow IEEE arithmetic,
// so x*log(x) is undefined at x = 0. In a derivative a zero factor annuls an
// infinite one, so x^b and sqrt(b*x) have the derivative 0 in b at x = 0. At
// a corner of abs, min or max the derivative is the mean of the two slopes.
//
// The comparisons == != < <= > >= and the words and, or and not give 1 or 0.
// if(c, a, b) is a where c is not 0, and b elsewhere; the other branch may be
// undefined. A text column is compared with a label in quotes, as in
// arm == 'treated', and k[ann] is one entry of a parameter that has a value
// for each label.
package formula

import (
	"errors"

	"github.com/rtolab/rtolab/solvers/internal/symbolic"
)

// An Expression is a parsed formula.
type Expression symbolic.Expression

// An Error is a fault at one place in an expression. Its fields are the
// Expression, the Position of the character, counting from 1, and the Message.
type Error symbolic.Error

// Error returns the message, and below it the line of the expression with a
// caret under the character.
func (e *Error) Error() string { return (*symbolic.Error)(e).Error() }

// exported makes a fault that has a place in an expression an [*Error].
func exported(err error) error {
	if fault, ok := errors.AsType[*symbolic.Error](err); ok {
		return (*Error)(fault)
	}
	return err
}

// A Variable is a name in an expression that is neither a function nor pi. Its
// fields are the Name, the Position where it first appears, and Text, which is
// true if it is anywhere compared with a label.
type Variable symbolic.Variable

// Parse reads an expression of at most 10,000 characters besides spaces,
// nested at most 100 deep. Any error is an [*Error].
func Parse(text string) (*Expression, error) {
	e, err := symbolic.Parse(text)
	return (*Expression)(e), exported(err)
}

func (e *Expression) tree() *symbolic.Expression { return (*symbolic.Expression)(e) }

// Variables returns each variable once, in order of appearance.
func (e *Expression) Variables() []Variable {
	var variables []Variable
	for _, v := range e.tree().Variables() {
		variables = append(variables, Variable(v))
	}
	return variables
}

// Name returns the name that is the whole of e, if there is one.
func (e *Expression) Name() (string, bool) { return e.tree().Name() }

// String returns a canonical form of e, which gives the same values bit for
// bit. It is the same for formulas that differ only in spacing, redundant
// brackets or spelling.
func (e *Expression) String() string { return e.tree().String() }

// Quote returns a name as a formula would write it: in back quotes if it needs
// them.
func Quote(name string) string { return symbolic.Quote(name) }
