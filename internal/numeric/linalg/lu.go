package linalg

import (
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// panel is the number of columns eliminated between two matrix products.
const panel = 16

// An LU is the factorization P·A = L·U of a square matrix.
type LU struct {
	// A is the n×n matrix, row major: the caller fills it, and Factor
	// overwrites it.
	A      []float64
	pivots []int
}

// NewLU returns storage for an n×n matrix.
func NewLU(n int) *LU { return &LU{make([]float64, n*n), make([]int, n)} }

// Factor eliminates with partial pivoting. It returns false if the matrix is
// singular or not finite.
func (f *LU) Factor() bool {
	n, a := len(f.pivots), f.A
	for first := 0; first < n; first += panel {
		end := min(first+panel, n)
		if !f.factorPanel(first, end) {
			return false
		}
		if end == n {
			break
		}
		for i := first + 1; i < end; i++ {
			for k := first; k < i; k++ {
				vec.Axpy(a[i*n+end:(i+1)*n], -a[i*n+k], a[k*n+end:(k+1)*n])
			}
		}
		vec.MulAdd(n-end, n-end, end-first, -1, a[end*n+first:], n, a[first*n+end:], n, a[end*n+end:], n)
	}
	return true
}

func (f *LU) factorPanel(first, end int) bool {
	n, a := len(f.pivots), f.A
	for k := first; k < end; k++ {
		pivot, largest := k, 0.0
		for i := k; i < n; i++ {
			if size := math.Abs(a[i*n+k]); size > largest {
				pivot, largest = i, size
			}
		}
		if largest == 0 || largest > math.MaxFloat64 {
			return false
		}
		f.pivots[k] = pivot
		if pivot != k {
			x, y := a[k*n:(k+1)*n], a[pivot*n:(pivot+1)*n]
			for j := range x {
				x[j], y[j] = y[j], x[j]
			}
		}
		top, inverse := a[k*n+k+1:k*n+end], 1/a[k*n+k]
		for i := k + 1; i < n; i++ {
			multiplier := a[i*n+k] * inverse
			a[i*n+k] = multiplier
			row := a[i*n+k+1:][:len(top)]
			for j, x := range top {
				row[j] -= multiplier * x
			}
		}
	}
	return true
}

// Solve replaces x by A⁻¹·x.
func (f *LU) Solve(x []float64) {
	n, a := len(f.pivots), f.A
	for k, pivot := range f.pivots {
		x[k], x[pivot] = x[pivot], x[k]
	}
	if n <= panel {
		solveSmall(a, x[:n])
		return
	}
	for i := 1; i < n; i++ {
		x[i] -= vec.Dot(a[i*n:i*n+i], x[:i])
	}
	for i := n - 1; i >= 0; i-- {
		x[i] = (x[i] - vec.Dot(a[i*n+i+1:(i+1)*n], x[i+1:n])) / a[i*n+i]
	}
}

// solveSmall substitutes without vector loads, each of which would wait for the
// entry of x just stored.
func solveSmall(a, x []float64) {
	n := len(x)
	for i := 1; i < n; i++ {
		sum := x[i]
		for j, factor := range a[i*n:][:i] {
			sum -= factor * x[j]
		}
		x[i] = sum
	}
	for i := n - 1; i >= 0; i-- {
		row, sum := a[i*n:][:n], x[i]
		for j := n - 1; j > i; j-- {
			sum -= row[j] * x[j]
		}
		x[i] = sum / row[i]
	}
}

// LogDet returns log|det A| and whether det A is negative.
func (f *LU) LogDet() (logAbs float64, negative bool) {
	// The product is kept as mantissa·2^exponent, which cannot overflow.
	n, mantissa, exponent := len(f.pivots), 1.0, 0
	for k, pivot := range f.pivots {
		fraction, power := math.Frexp(mantissa * f.A[k*n+k])
		mantissa, exponent = fraction, exponent+power
		if pivot != k {
			mantissa = -mantissa
		}
	}
	return math.Log(math.Abs(mantissa)) + float64(exponent)*math.Ln2, mantissa < 0
}
