package formula

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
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
	opPower
	opExp
	opLog
	opSqrt

	opNumber   operation = -1 // also, in a graph, whatever needs no parameter
	opVariable operation = -2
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

var operations = [...]definition{
	opAdd:      {"+", nil, nil, []string{"1", "1"}},
	opSubtract: {"-", nil, nil, []string{"1", "-1"}},
	opMultiply: {"*", nil, nil, []string{"b", "a"}},
	opChain:    {"*", nil, nil, []string{"b", "a"}},
	opDivide:   {"/", nil, nil, []string{"1/b", "y*(-1/b)"}},
	opPower:    {"pow", nil, math.Pow, []string{"b*a^(b - 1)", "y*log(a)"}},
	opExp:      {"exp", nil, nil, []string{"y"}},
	opLog:      {"log", math.Log, nil, []string{"1/a"}},
	opSqrt:     {"sqrt", math.Sqrt, nil, []string{"0.5/y"}},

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
	{"sign", sign, nil, []string{"0"}},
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

// apply stores op(a, b) in dst, which overlaps neither. One of two operands
// may be a single number, which stands for a column of it.
func (op operation) apply(dst, a, b []float64) {
	if op == opExp {
		vec.Exp(dst, a)
		return
	}
	if f := operations[op].unary; f != nil {
		for i, x := range a {
			dst[i] = f(x)
		}
		return
	}
	switch {
	case len(a) < len(b) && op.applyScalar(dst, a[0], b):
		return
	case len(a) < len(b):
		a = fill(dst, a[0])
	case len(b) < len(a):
		b = fill(dst, b[0])
	}
	op.applyColumns(dst, a, b)
}

// applyScalar stores op(a, b) in dst if there is a quick way.
func (op operation) applyScalar(dst []float64, a float64, b []float64) bool {
	dst = dst[:len(b)]
	switch {
	case op == opAdd:
		for i, x := range b {
			dst[i] = a + x
		}
	case op == opSubtract:
		for i, x := range b {
			dst[i] = a - x
		}
	case op == opMultiply, op == opChain && a != 0 && finite(a):
		for i, x := range b {
			dst[i] = a * x
		}
	default:
		return false
	}
	return true
}

func (op operation) applyColumns(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	switch op {
	case opAdd:
		for i := range dst {
			dst[i] = a[i] + b[i]
		}
	case opSubtract:
		for i := range dst {
			dst[i] = a[i] - b[i]
		}
	case opMultiply:
		for i := range dst {
			dst[i] = a[i] * b[i]
		}
	case opChain:
		for i := range dst {
			product := a[i] * b[i]
			if math.IsNaN(product) && (a[i] == 0 || b[i] == 0) {
				product = 0
			}
			dst[i] = product
		}
	case opDivide:
		for i := range dst {
			dst[i] = a[i] / b[i]
		}
	default:
		f := operations[op].binary
		for i := range dst {
			dst[i] = f(a[i], b[i])
		}
	}
}

func fill(dst []float64, x float64) []float64 {
	for i := range dst {
		dst[i] = x
	}
	return dst
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
