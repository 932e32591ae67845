package symbolic

import (
	"math"
	"slices"
	"strings"
)

// An operation is an index into operations, or one of the leaves.
type operation int

// The operations that the parser and the compiler name. The functions follow
// them in the table.
const (
	opAdd operation = iota
	opSubtract
	opMultiply
	// opChain is the product of the chain rule, in which zero annuls even an
	// infinite or undefined factor: sqrt(b*x) does not depend on b at x = 0,
	// although its derivative there is ∞·0.
	opChain
	opDivide
	opLess
	opAtMost
	opGreater
	opAtLeast
	opEqual
	opUnequal
	opAnd
	opOr
	opNot
	// opWhen is b where a holds, and zero elsewhere, whatever b is there.
	opWhen
	opNegate // a graph holds it as a product
	opIf     // a graph holds it as the sum of two opWhen
	opPower
	opExp
	opLog
	opSqrt
	opSign

	opNumber   operation = -1 // also, in a graph, a column of data
	opVariable operation = -2
	opLabel    operation = -3
)

// A definition describes y = f(a) or y = f(a, b).
type definition struct {
	name   string
	unary  func(a float64) float64
	binary func(a, b float64) float64
	// partials are ∂y/∂a and ∂y/∂b, in the package's own language, where * stands
	// for opChain.
	partials []string
}

// flat are the partials of a condition.
var flat = []string{"0", "0"}

var operations = [...]definition{
	opAdd:      {"+", nil, func(a, b float64) float64 { return a + b }, []string{"1", "1"}},
	opSubtract: {"-", nil, func(a, b float64) float64 { return a - b }, []string{"1", "-1"}},
	opMultiply: {"*", nil, func(a, b float64) float64 { return a * b }, []string{"b", "a"}},
	opChain:    {"*", nil, chain, []string{"b", "a"}},
	opDivide:   {"/", nil, func(a, b float64) float64 { return a / b }, []string{"1/b", "y*(-1/b)"}},
	opLess:     {"<", nil, func(a, b float64) float64 { return truth(a < b, a >= b) }, flat},
	opAtMost:   {"<=", nil, func(a, b float64) float64 { return truth(a <= b, a > b) }, flat},
	opGreater:  {">", nil, func(a, b float64) float64 { return truth(a > b, a <= b) }, flat},
	opAtLeast:  {">=", nil, func(a, b float64) float64 { return truth(a >= b, a < b) }, flat},
	opEqual:    {"==", nil, func(a, b float64) float64 { return truth(a == b, a < b || a > b) }, flat},
	opUnequal:  {"!=", nil, func(a, b float64) float64 { return truth(a < b || a > b, a == b) }, flat},
	opAnd:      {"and", nil, func(a, b float64) float64 { return truth(holds(a) && holds(b), a == 0 || b == 0) }, flat},
	opOr:       {"or", nil, func(a, b float64) float64 { return truth(holds(a) || holds(b), a == 0 && b == 0) }, flat},
	opNot:      {"not", func(a float64) float64 { return truth(a == 0, holds(a)) }, nil, flat[:1]},
	opWhen:     {"when", nil, when, []string{"0", "a != 0"}},
	opNegate:   {"-", nil, nil, make([]string, 1)},
	opIf:       {"if", nil, nil, make([]string, 3)},
	opPower:    {"pow", nil, math.Pow, []string{"b*a^(b - 1)", "y*log(a)"}},
	opExp:      {"exp", math.Exp, nil, []string{"y"}},
	opLog:      {"log", math.Log, nil, []string{"1/a"}},
	opSqrt:     {"sqrt", math.Sqrt, nil, []string{"0.5/y"}},
	opSign:     {"sign", sign, nil, []string{"0"}},

	{"log10", math.Log10, nil, []string{"1/log(10)/a"}},
	{"log2", math.Log2, nil, []string{"1/log(2)/a"}},
	{"log1p", math.Log1p, nil, []string{"1/(1 + a)"}},
	{"expm1", math.Expm1, nil, []string{"exp(a)"}},
	{"cbrt", math.Cbrt, nil, []string{"1/3/y^2"}},
	{"sin", math.Sin, nil, []string{"cos(a)"}},
	{"cos", math.Cos, nil, []string{"-sin(a)"}},
	{"tan", math.Tan, nil, []string{"1 + y^2"}},
	{"asin", math.Asin, nil, []string{"1/sqrt((1 - a)*(1 + a))"}},
	{"acos", math.Acos, nil, []string{"-1/sqrt((1 - a)*(1 + a))"}},
	{"atan", math.Atan, nil, []string{"1/(1 + a^2)"}},
	{"sinh", math.Sinh, nil, []string{"cosh(a)"}},
	{"cosh", math.Cosh, nil, []string{"sinh(a)"}},
	{"tanh", math.Tanh, nil, []string{"cosh(a)^-2"}},
	{"asinh", math.Asinh, nil, []string{"1/hypot(1, a)"}},
	{"acosh", math.Acosh, nil, []string{"1/sqrt(a - 1)/sqrt(a + 1)"}},
	{"atanh", math.Atanh, nil, []string{"1/((1 - a)*(1 + a))"}},
	{"erf", math.Erf, nil, []string{"2/sqrt(pi)*exp(-a^2)"}},
	{"erfc", math.Erfc, nil, []string{"-2/sqrt(pi)*exp(-a^2)"}},
	{"abs", math.Abs, nil, []string{"sign(a)"}},
	{"atan2", nil, math.Atan2, []string{"b/(a^2 + b^2)", "-a/(a^2 + b^2)"}},
	{"hypot", nil, math.Hypot, []string{"a*(1/y)", "b*(1/y)"}},
	{"min", nil, func(a, b float64) float64 { return min(a, b) }, []string{"(1 + sign(b - a))/2", "(1 - sign(b - a))/2"}},
	{"max", nil, func(a, b float64) float64 { return max(a, b) }, []string{"(1 - sign(b - a))/2", "(1 + sign(b - a))/2"}},
}

func (op operation) arity() int {
	if op < 0 {
		return 0
	}
	return len(operations[op].partials)
}

func sign(a float64) float64 {
	if a == 0 || math.IsNaN(a) {
		return a
	}
	return math.Copysign(1, a)
}

func (op operation) compares() bool { return opLess <= op && op <= opUnequal }

// truth is the value of a condition: 1, 0, or undefined if it is neither true
// nor false.
func truth(isTrue, isFalse bool) float64 {
	switch {
	case isTrue:
		return 1
	case isFalse:
		return 0
	}
	return math.NaN()
}

func holds(a float64) bool { return a < 0 || a > 0 }

// nothing is -0, the only number whose addition changes no bit.
var nothing = math.Copysign(0, -1)

func when(a, b float64) float64 {
	switch {
	case holds(a):
		return b
	case a == 0:
		return nothing
	}
	return a
}

func chain(a, b float64) float64 {
	product := a * b
	if math.IsNaN(product) && (a == 0 || b == 0) {
		return 0
	}
	return product
}

// at returns op(a, b), or op(a).
func (op operation) at(a, b float64) float64 {
	d := &operations[op]
	if d.unary != nil {
		return d.unary(a)
	}
	return d.binary(a, b)
}

// function looks a function up by its name, or by NumPy's or a textbook's.
func function(name string) (operation, bool) {
	if name == "ln" {
		return opLog, true
	}
	if rest, ok := strings.CutPrefix(name, "arc"); ok {
		name = "a" + rest
	}
	i := slices.IndexFunc(operations[opIf:], func(d definition) bool { return d.name == name })
	return opIf + operation(i), i >= 0
}

func isFunction(name string) bool {
	_, ok := function(name)
	return ok
}
