// Package vec holds the vector kernels of the per-draw loop. Matrices are row
// major, with a stride between the starts of rows.
//
// Kernels run on one thread and do not allocate. Their rounding depends on the
// sizes and on [cpu.Best], never on where the data lie in memory. A slice that
// is too short causes a panic: each function checks before the assembly runs.
package vec

import "github.com/rtolab/rtolab/internal/numeric/cpu"

//go:generate go run -C ../../../tools/kernels . internal/numeric/vec

// Exp stores exp(x) in dst, which may be x. The error is about one ulp.
func Exp(dst, x []float64) { exp(cpu.Best(), first(len(x), dst), x) }

// Dot returns xᵀy. Any elements of y beyond len(x) are ignored.
func Dot(x, y []float64) float64 { return dot(cpu.Best(), x, first(len(x), y)) }

// Sum returns the sum of x.
func Sum(x []float64) float64 { return scaledSum(cpu.Best(), 1, x) }

// Finite reports whether x holds neither NaN nor ±Inf.
func Finite(x []float64) bool { return scaledSum(cpu.Best(), 0, x) == 0 }

// Axpy adds a·x to y.
func Axpy(y []float64, a float64, x []float64) {
	y = first(len(x), y)
	axpby(cpu.Best(), y, a, x, 1, y)
}

// Axpby stores a·x + b·y in dst, which may be x or y.
func Axpby(dst []float64, a float64, x []float64, b float64, y []float64) {
	axpby(cpu.Best(), dst, a, first(len(dst), x), b, first(len(dst), y))
}

// Mul stores the products of x and y, entry by entry, in dst, which may be x or y.
func Mul(dst, x, y []float64) { mul(cpu.Best(), dst, first(len(dst), x), first(len(dst), y)) }

// AddProducts adds X·diag(factors) to dst, where both are rows×len(factors),
// with no gap between rows.
func AddProducts(rows int, dst, x, factors []float64) {
	size := rows * len(factors)
	addProducts(cpu.Best(), rows, first(size, dst), first(size, x), factors)
}

// first is x[:n], but does not reach into x's spare capacity.
func first(n int, x []float64) []float64 { return x[:len(x):len(x)][:n] }
