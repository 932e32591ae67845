// Package linalg holds the dense factorizations that samplers repeat: on one
// thread, so that their CPU time can be measured, and without allocation.
package linalg

import (
	"math"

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
func Cholesky(a mat.Symmetric) (*Triangular, bool) {
	n := a.SymmetricDim()
	l := &Triangular{n, make([]float64, n*n)}
	for i := range n {
		row := l.row(i)
		for j := range i {
			row[j] = (a.At(i, j) - vec.Dot(row[:j], l.row(j)[:j])) / l.row(j)[j]
		}
		pivot := a.At(i, i) - vec.Dot(row[:i], row[:i])
		if !(pivot > 0) || math.IsInf(pivot, 0) {
			return nil, false
		}
		row[i] = math.Sqrt(pivot)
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
