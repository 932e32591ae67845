package symbolic

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// short is the number of rows below which a loop is quicker than a vector
// kernel: by a tenth at 14 rows, while at 37 it is slower.
const short = 16

// ones lets vec.Axpby stand for a sum or a product with a scalar. One of its
// two products is then exact, so it rounds as the plain operation does.
var ones = slices.Repeat([]float64{1}, MaxBlock)

// apply stores op(a, b) in dst, which overlaps neither. One of two operands
// may be a single number, which stands for a column of it, and spare is room
// for that column.
func (op operation) apply(dst, a, b, spare []float64) {
	switch {
	case len(a) == len(b):
		op.applyColumns(dst, a, b)
	case len(a) > 1 && op == opSubtract:
		affine(dst, 1, a, -b[0])
	case len(a) > 1:
		op.applyColumns(dst, a, fill(spare[:len(dst)], b[0]))
	case op == opMultiply, op == opChain && a[0] != 0 && math.Abs(a[0]) <= math.MaxFloat64:
		affine(dst, a[0], b, nothing)
	case op == opAdd:
		affine(dst, 1, b, a[0])
	case op == opSubtract:
		affine(dst, -1, b, a[0])
	default:
		op.applyColumns(dst, fill(spare[:len(dst)], a[0]), b)
	}
}

// affine stores slope·x + offset in dst.
func affine(dst []float64, slope float64, x []float64, offset float64) {
	if len(x) >= short {
		vec.Axpby(dst, slope, x, offset, ones)
		return
	}
	dst = dst[:len(x)]
	for i, x := range x {
		dst[i] = slope*x + offset
	}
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
		vec.Mul(dst, a, b)
	case opChain:
		if len(dst) >= short {
			vec.Mul(dst, a, b)
			if vec.Finite(dst) {
				return
			}
		}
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
		op.applyEach(dst, a, b)
	}
}

func (op operation) applyEach(dst, a, b []float64) {
	if f := operations[op].unary; f != nil {
		for i, x := range a {
			dst[i] = f(x)
		}
		return
	}
	f := operations[op].binary
	for i, x := range a {
		dst[i] = f(x, b[i])
	}
}

func fill(dst []float64, x float64) []float64 {
	for i := range dst {
		dst[i] = x
	}
	return dst
}
