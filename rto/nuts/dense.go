package nuts

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A dense metric holds S as a matrix.
type dense struct {
	n       int
	columns []float64 // of S, one after another
	moments []float64 // the upper triangles of A and B, times the number of draws
}

// newDense writes out another metric.
func newDense(from metric, n int) *dense {
	m := &dense{n: n, columns: make([]float64, n*n), moments: make([]float64, 2*n*n)}
	unit := make([]float64, n)
	for j := range n {
		column := m.columns[j*n:][:n]
		unit[j] = 1
		from.color(column, column, unit)
		unit[j] = 0
	}
	return m
}

func (m *dense) color(v, centre, x []float64) { vec.AddRows(v, centre, m.columns, m.n, x) }

func (m *dense) colorAdjoint(dst, g []float64) { vec.DotRows(dst, m.columns, m.n, g) }

func (m *dense) storage() (root, moments []float64) { return m.columns, m.moments }

func (m *dense) observe(weight float64, dx, dg []float64) {
	for i := range m.n {
		vec.Axpy(m.moments[i*m.n+i:], weight*dx[i], dx[i:])
		vec.Axpy(m.moments[(m.n+i)*m.n+i:], weight*dg[i], dg[i:])
	}
}

// refit keeps the metric if the moments have overflowed.
func (m *dense) refit(count float64, positions, gradients [][]float64) {
	defer clear(m.moments)
	if !vec.Finite(m.moments) {
		return
	}
	n := m.n
	a, b := m.covariance(m.moments[:n*n], count), m.covariance(m.moments[n*n:], count)
	forward, inverse, ok := balance(a, b)
	if !ok {
		return
	}
	for _, x := range positions {
		vec.DotRows(x, inverse, n, slices.Clone(x))
	}
	for _, g := range gradients {
		vec.DotRows(g, forward, n, slices.Clone(g))
	}
	old := slices.Clone(m.columns)
	clear(m.columns)
	vec.MulAdd(n, n, n, 1, forward, n, old, n, m.columns, n)
}

// covariance turns sums of squares into a covariance, shrunk toward the identity,
// which stands for the present metric. That is worth many draws while they are
// too few to span the space, and next to none later, so that a few short windows
// can correct a scale that is wrong by many orders of magnitude.
func (m *dense) covariance(squares []float64, count float64) *mat.SymDense {
	// ridge keeps the matrix positive definite in spite of rounding.
	const ridge = 1e-12
	inertia := float64(m.n*m.n) / (4*count + 1)
	c := mat.NewSymDense(m.n, squares)
	for i := range m.n {
		c.SetSym(i, i, c.At(i, i)*(1+ridge)+inertia)
	}
	c.ScaleSym(1/(count+inertia), c)
	return c
}

// balance returns the rows of Tᵀ and of T⁻¹, for
//
//	T = L⁻ᵀ·W·D^¼,   where b = L·Lᵀ and Lᵀ·a·L = W·D·Wᵀ.
//
// T·Tᵀ is then the geometric mean of a and b⁻¹.
func balance(a, b *mat.SymDense) (forward, inverse []float64, ok bool) {
	n := a.SymmetricDim()
	l, ok := linalg.Cholesky(b)
	if !ok {
		return nil, nil, false
	}
	half, whole, work := mat.NewDense(n, n, nil), make([]float64, n*n), make([]float64, n)
	for i := range n {
		l.MulTranspose(half.RawRowView(i), mat.Row(work, i, a))
	}
	for j := range n {
		l.MulTranspose(whole[j*n:][:n], mat.Col(work, j, half))
	}
	var eigen mat.EigenSym
	if !vec.Finite(whole) || !eigen.Factorize(mat.NewSymDense(n, whole), true) {
		return nil, nil, false
	}
	var w mat.Dense
	eigen.VectorsTo(&w)
	d := eigen.Values(nil)
	forward, inverse = make([]float64, n*n), make([]float64, n*n)
	for j := range n {
		// Eigenvalues this far below the largest are rounding error.
		scale := math.Pow(max(d[j], 1e-14*d[n-1]), 0.25)
		column, row := mat.Col(forward[j*n:][:n], j, &w), inverse[j*n:][:n]
		l.Mul(row, column)
		l.SolveTranspose(column)
		for i := range n {
			column[i] *= scale
			row[i] /= scale
		}
	}
	return forward, inverse, vec.Finite(forward) && vec.Finite(inverse)
}
