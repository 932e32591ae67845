package dense

import (
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// system is Qᵀ·H(v) − ξ = 0. Here H = (G, v), in that order, because
// Householder's QR is more accurate with the large rows first.
type system struct {
	e        *rto.Evaluator
	qt       []float64 // Qᵀ, n×(m+n)
	xi       []float64
	h, qh    []float64  // H and Qᵀ·H at the last point
	jacobian *mat.Dense // ∇G
}

func newSystem(p *rto.Problem, reference []float64) (*system, error) {
	n, m := p.Dims()
	s := &system{
		e: p.NewEvaluator(), qt: make([]float64, n*(m+n)), xi: make([]float64, n),
		h: make([]float64, m+n), qh: make([]float64, n), jacobian: mat.NewDense(m, n, nil),
	}
	if err := s.e.Evaluate(reference); err != nil {
		return nil, err
	}
	if err := s.e.Jacobian(s.jacobian); err != nil {
		return nil, err
	}
	// Qᵀ is the orthogonal factor of ∇Hᵀ = L·Qᵀ. The unblocked routines stay on
	// this thread.
	for j := range n {
		row := s.qt[j*(m+n):][:m+n]
		mat.Col(row[:m], j, s.jacobian)
		row[m+j] = 1
	}
	var lapack gonum.Implementation
	tau, work := make([]float64, n), make([]float64, n)
	lapack.Dgelq2(n, m+n, s.qt, m+n, tau, work)
	lapack.Dorgl2(n, m+n, n, s.qt, m+n, tau, work)
	return s, nil
}

// project sets H and Qᵀ·H at v.
func (s *system) project(v []float64) error {
	if err := s.e.Evaluate(v); err != nil {
		return err
	}
	copy(s.h[copy(s.h, s.e.G):], v)
	vec.DotRows(s.qh, s.qt, len(s.h), s.h)
	return nil
}

func (s *system) Residual(r, v []float64) error {
	if err := s.project(v); err != nil {
		return err
	}
	copy(r, s.qh)
	vec.Axpy(r, -1, s.xi)
	return nil
}

// Jacobian stores Qᵀ·∇H in a.
func (s *system) Jacobian(a []float64) error {
	if err := s.e.Jacobian(s.jacobian); err != nil {
		return err
	}
	m, n := s.jacobian.Dims()
	for i := range n {
		copy(a[i*n:(i+1)*n], s.qt[i*(m+n)+m:])
	}
	vec.MulAdd(n, n, m, 1, s.qt, m+n, s.jacobian.RawMatrix().Data, n, a, n)
	return nil
}

// logWeight is −log|det Qᵀ·∇H| − ½‖H‖² + ½‖Qᵀ·H‖² at the last point.
func (s *system) logWeight(logDet float64) float64 {
	return -logDet - (vec.Dot(s.h, s.h)-vec.Dot(s.qh, s.qh))/2
}
