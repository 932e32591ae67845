// Package linalg holds the dense factorizations that samplers repeat: on one
// thread, so that their CPU time can be measured, and without allocation.
package linalg

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Norm returns the Euclidean norm of x.
func Norm(x []float64) float64 { return math.Sqrt(vec.Dot(x, x)) }

// A Triangular is a lower triangular matrix L.
type Triangular struct {
	n    int
	data []float64
}

// Cholesky returns L with L·Lᵀ = a, or false if a is not positive definite.
//
// It uses gonum's unblocked factorization. The blocked one starts threads, and
// costs more CPU time at every size up to 1000.
func Cholesky(a mat.Symmetric) (*Triangular, bool) {
	n := a.SymmetricDim()
	l := &Triangular{n, make([]float64, n*n)}
	at := a.At
	if dense, ok := a.(*mat.SymDense); ok {
		upper := dense.RawSymmetric()
		at = func(i, j int) float64 { return upper.Data[j*upper.Stride+i] }
	}
	for i := range n {
		for j := range i + 1 {
			l.data[i*n+j] = at(i, j)
		}
	}
	// An infinite pivot passes gonum's test.
	if !(gonum.Implementation{}).Dpotf2(blas.Lower, n, l.data, max(n, 1)) || !vec.Finite(l.data) {
		return nil, false
	}
	return l, true
}

func (l *Triangular) row(i int) []float64 { return l.data[i*l.n : i*l.n+i+1] }

// Size returns the number of rows.
func (l *Triangular) Size() int { return l.n }

// Mul stores L·x in dst.
func (l *Triangular) Mul(dst, x []float64) {
	for i := range l.n {
		dst[i] = vec.Dot(l.row(i), x[:i+1])
	}
}

// MulTranspose stores Lᵀ·x in dst.
func (l *Triangular) MulTranspose(dst, x []float64) {
	clear(dst)
	for i := range l.n {
		vec.Axpy(dst[:i+1], x[i], l.row(i))
	}
}

// Solve replaces x by L⁻¹·x.
func (l *Triangular) Solve(x []float64) {
	for i := range l.n {
		row := l.row(i)
		x[i] = (x[i] - vec.Dot(row[:i], x[:i])) / row[i]
	}
}

// SolveTranspose replaces x by L⁻ᵀ·x.
func (l *Triangular) SolveTranspose(x []float64) {
	for i := l.n - 1; i >= 0; i-- {
		row := l.row(i)
		x[i] /= row[i]
		vec.Axpy(x[:i], -x[i], row[:i])
	}
}

// SolveColumns replaces a by L⁻¹·a.
func (l *Triangular) SolveColumns(a *mat.Dense) {
	for i := range l.n {
		row, x := l.row(i), a.RawRowView(i)
		for j, weight := range row[:i] {
			vec.Axpy(x, -weight, a.RawRowView(j))
		}
		for j := range x {
			x[j] /= row[i]
		}
	}
}
