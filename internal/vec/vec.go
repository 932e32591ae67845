// Package vec holds the vector kernels of the per-draw loop. Matrices are row
// major, with a stride between the starts of rows.
package vec

import "math"

// Exp stores exp(x) in dst, which may be x.
func Exp(dst, x []float64) {
	for i, v := range x {
		dst[i] = math.Exp(v)
	}
}

// Dot returns xᵀy.
func Dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Axpy adds a·x to y.
func Axpy(y []float64, a float64, x []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}

// DotRows stores A·x in dst, where A is len(dst)×len(x).
func DotRows(dst, a []float64, stride int, x []float64) {
	for i := range dst {
		dst[i] = Dot(x, a[i*stride:])
	}
}

// AddRows stores base + Aᵀ·c in dst, where A is len(c)×len(dst). dst may be base.
func AddRows(dst, base, a []float64, stride int, c []float64) {
	copy(dst, base)
	for i, weight := range c {
		Axpy(dst, weight, a[i*stride:i*stride+len(dst)])
	}
}

// MulAdd adds alpha·A·B to C, where A is m×k and B is k×n.
func MulAdd(m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	for i := range m {
		for l := range k {
			Axpy(c[i*ldc:], alpha*a[i*lda+l], b[l*ldb:l*ldb+n])
		}
	}
}

// MulTransposed stores A·Bᵀ in C, where A is m×k and B is n×k.
func MulTransposed(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	for i := range m {
		DotRows(c[i*ldc:i*ldc+n], b, ldb, a[i*lda:i*lda+k])
	}
}

// Sum returns the sum of x.
func Sum(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}

// Finite reports whether x holds neither NaN nor ±Inf.
func Finite(x []float64) bool {
	for _, v := range x {
		if v-v != 0 {
			return false
		}
	}
	return true
}

// Axpby stores a·x + b·y in dst, which may be x or y.
func Axpby(dst []float64, a float64, x []float64, b float64, y []float64) {
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}
