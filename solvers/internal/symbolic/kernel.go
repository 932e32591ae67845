package symbolic

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// ones lets vec.Axpby stand for a sum or a product with a scalar. One of its
// two products is then exact, so it rounds as the plain operation does.
var ones = slices.Repeat([]float64{1}, MaxBlock)

// apply stores op(a, b) in dst, which overlaps neither. One of two operands
// may be a single number, which stands for a column of it.
func (op operation) apply(dst, a, b []float64) {
	switch {
	case len(a) < len(b) && op.applyScalar(dst, a[0], b):
		return
	case len(a) < len(b):
		a = fill(dst, a[0])
	case len(b) < len(a) && op == opSubtract:
		vec.Axpby(dst, 1, a, -b[0], ones)
		return
	case len(b) < len(a):
		b = fill(dst, b[0])
	}
	op.applyColumns(dst, a, b)
}

// applyScalar stores op(a, b) in dst if there is a quick way.
func (op operation) applyScalar(dst []float64, a float64, b []float64) bool {
	switch {
	case op == opAdd:
		vec.Axpby(dst, 1, b, a, ones)
	case op == opSubtract:
		vec.Axpby(dst, -1, b, a, ones)
	case op == opMultiply, op == opChain && a != 0 && math.Abs(a) <= math.MaxFloat64:
		vec.Axpby(dst, a, b, nothing, ones)
	default:
		return false
	}
	return true
}

func (op operation) applyColumns(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	switch op {
	case opAdd:
		vec.Axpby(dst, 1, a, 1, b)
	case opSubtract:
		vec.Axpby(dst, 1, a, -1, b)
	case opExp:
		vec.Exp(dst, a)
	case opMultiply:
		for i := range dst {
			dst[i] = a[i] * b[i]
		}
	case opChain:
		for i := range dst {
			dst[i] = chain(a[i], b[i])
		}
	case opDivide:
		for i := range dst {
			dst[i] = a[i] / b[i]
		}
	case opWhen:
		for i := range dst {
			dst[i] = when(a[i], b[i])
		}
	default:
		for i := range dst {
			dst[i] = op.at(a[i], b[i])
		}
	}
}

func fill(dst []float64, x float64) []float64 {
	for i := range dst {
		dst[i] = x
	}
	return dst
}
