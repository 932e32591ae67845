package rto

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/random"
)

var errSVD = errors.New("the SVD of the Jacobian did not converge")

// A Subspace is the reduced SVD ∇G(v_ref) = Ψ·Λ·Φᵀ, or its leading part.
type Subspace struct {
	Lambda []float64   // the singular values, largest first
	Psi    [][]float64 // Psi[i] is the left singular vector of Lambda[i]
	Phi    [][]float64 // Phi[i] is the right one
}

// Rank returns the number of singular values.
func (s *Subspace) Rank() int { return len(s.Lambda) }

// Truncate keeps the singular values from threshold up. With none left, RTO
// proposes from the prior. The result shares storage with s.
func (s *Subspace) Truncate(threshold float64) *Subspace {
	rank := 0
	for rank < s.Rank() && s.Lambda[rank] >= threshold {
		rank++
	}
	return s.Leading(rank)
}

// Leading keeps at most rank singular values. The result shares storage with s.
func (s *Subspace) Leading(rank int) *Subspace {
	rank = min(rank, s.Rank())
	return &Subspace{s.Lambda[:rank], s.Psi[:rank], s.Phi[:rank]}
}

// NewSubspace forms ∇G at the mode and returns its SVD up to the numerical rank.
func NewSubspace(p *Problem, mode *Mode) (*Subspace, error) {
	n, m := p.Dims()
	e, svd := p.NewEvaluator(), directSVD
	if m > max(manyRows, 2*n) {
		svd = tallSVD
	}
	if err := e.Evaluate(mode.V); err != nil {
		return nil, err
	}
	s, err := svd(e)
	if err != nil {
		return nil, err
	}
	return s.Truncate(s.roundingLevel()), nil
}

// manyRows is where the SVD of ∇G starts from its QR factorization. That holds
// one copy of a large ∇G where gonum's SVD holds five, and works in the cache.
const manyRows = 1000

func directSVD(e *Evaluator) (*Subspace, error) {
	jacobian := mat.NewDense(len(e.G), len(e.U), nil)
	if err := e.Jacobian(jacobian); err != nil {
		return nil, err
	}
	return decompose(jacobian)
}

func tallSVD(e *Evaluator) (*Subspace, error) {
	n, m := e.problem.Dims()
	qr, r := newJacobianQR(n, m), mat.NewDense(n, n, nil)
	if err := qr.fill(e); err != nil {
		return nil, err
	}
	qr.Factor(0)
	for j := range n {
		r.SetCol(j, qr.Column(j))
	}
	s, err := decompose(r)
	if err != nil {
		return nil, err
	}
	s.Psi = qr.Expand(s.Psi)
	return s, nil
}

// roundingLevel is the size below which a singular value is rounding error. It
// is capped so that no direction that the data inform is dropped merely because
// another is informed 10¹⁵ times better.
func (s *Subspace) roundingLevel() float64 {
	const (
		epsilon  = 0x1p-52
		tiny     = 1e-300 // above zero, so that a Jacobian of zeros has the rank 0
		informed = 1e-2   // a smaller singular value changes a variance by under 1e-4
	)
	size := float64(max(len(s.Psi[0]), len(s.Phi[0])))
	return max(tiny, min(epsilon*size*s.Lambda[0], informed))
}

func decompose(a *mat.Dense) (*Subspace, error) {
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDThin) {
		return nil, errSVD
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	s := &Subspace{Lambda: svd.Values(nil)}
	for i := range s.Lambda {
		s.Psi = append(s.Psi, mat.Col(nil, i, &left))
		s.Phi = append(s.Phi, mat.Col(nil, i, &right))
	}
	return s, nil
}

// RandomizedSubspace finds the singular values from threshold up by products
// with ∇G and its adjoint alone (Halko, Martinsson and Tropp's range finder,
// with one power iteration). It doubles its sketch until ten values fall below
// the threshold. A threshold of zero means the numerical rank.
func RandomizedSubspace(ctx context.Context, p *Problem, mode *Mode, threshold float64, seed uint64) (*Subspace, error) {
	const oversampling = 10 // the chance of missing a direction falls faster than e⁻¹⁰
	n, m := p.Dims()
	e := p.WithContext(ctx).NewEvaluator()
	if err := e.Evaluate(mode.V); err != nil {
		return nil, err
	}
	for width := 2 * oversampling; ; width *= 2 {
		width = min(width, n, m)
		s, err := sketch(e, width, seed)
		if err != nil {
			return nil, err
		}
		s = s.Truncate(max(threshold, s.roundingLevel()))
		if s.Rank()+oversampling <= width || width == min(n, m) {
			return s, nil
		}
	}
}

// sketch returns the SVD of ∇G projected on width random directions.
func sketch(e *Evaluator, width int, seed uint64) (*Subspace, error) {
	n, m := e.problem.Dims()
	// products stores the products with the given vectors in the rows of a
	// matrix, whose right singular vectors are then an orthonormal basis.
	products := func(apply func(dst, x []float64) error, vectors [][]float64, size int) (*Subspace, error) {
		rows := mat.NewDense(width, size, nil)
		for i, x := range vectors {
			if err := apply(rows.RawRowView(i), x); err != nil {
				return nil, err
			}
		}
		return decompose(rows)
	}
	parameters := &Subspace{Phi: make([][]float64, width)}
	for i := range parameters.Phi {
		parameters.Phi[i] = make([]float64, n)
		stream := random.New(seed, "randomized svd", uint64(i))
		stream.Normals(parameters.Phi[i])
	}
	var data *Subspace
	for range 2 {
		var err error
		if data, err = products(e.Apply, parameters.Phi, m); err != nil {
			return nil, err
		}
		if parameters, err = products(e.ApplyAdjoint, data.Phi, n); err != nil {
			return nil, err
		}
	}
	// With Q the basis of the range, Qᵀ·∇G = W·Λ·Φᵀ and so Ψ = Q·W.
	basis := stack(data.Phi)
	for i, w := range parameters.Psi {
		parameters.Psi[i] = transposeTimes(basis, w)
	}
	return parameters, nil
}

// stack copies vectors into the rows of a matrix.
func stack(vectors [][]float64) *mat.Dense {
	a := mat.NewDense(len(vectors), len(vectors[0]), nil)
	for i, x := range vectors {
		a.SetRow(i, x)
	}
	return a
}

// fits reports whether s is whole, and of a problem with n parameters and m
// observations.
func (s *Subspace) fits(n, m int) bool {
	return allOfLength(s.Phi, s.Rank(), n) && allOfLength(s.Psi, s.Rank(), m)
}

// allOfLength reports whether there are count vectors, each of the given size.
func allOfLength(vectors [][]float64, count, size int) bool {
	return len(vectors) == count && !slices.ContainsFunc(vectors, func(x []float64) bool { return len(x) != size })
}
