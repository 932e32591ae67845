package rml

import (
	"math"

	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// system is the stationarity condition ∇Hᵀ·(H − ξ) = 0, with H = (G, v) and
// ξ = (ξ_d, ξ_v), written as
//
//	Qᵀ·(H − ξ) = 0,   where ∇H = Q·R at v itself.
//
// That is RTO's equation with a Q that moves. It measures the gradient in
// posterior standard deviations, and never squares the condition number of ∇G.
type system struct {
	e        *rto.Evaluator
	jacobian *mat.Dense // ∇G
	xi       []float64

	// At the last point:
	h     []float64
	qt, r []float64 // Qᵀ, n×(m+n), and R, n×n with a positive diagonal
	gap   []float64 // the part of H − ξ outside the range of Q

	tau, work []float64
}

func newSystem(p *rto.Problem) *system {
	n, m := p.Dims()
	return &system{
		e: p.NewEvaluator(), jacobian: mat.NewDense(m, n, nil),
		xi: make([]float64, m+n), h: make([]float64, m+n), gap: make([]float64, m+n),
		qt: make([]float64, n*(m+n)), r: make([]float64, n*n), tau: make([]float64, n), work: make([]float64, n),
	}
}

// linearize sets H, Q and R at v.
func (s *system) linearize(v []float64) error {
	if err := s.e.Evaluate(v); err != nil {
		return err
	}
	copy(s.h[copy(s.h, s.e.G):], v)
	if err := s.e.Jacobian(s.jacobian); err != nil {
		return err
	}
	s.factor()
	return nil
}

// factor computes ∇Hᵀ = Rᵀ·Qᵀ. The unblocked routines stay on this thread.
func (s *system) factor() {
	m, n := s.jacobian.Dims()
	clear(s.qt)
	for j := range n {
		for i := range m {
			s.column(j)[i] = s.jacobian.At(i, j)
		}
		s.column(j)[m+j] = 1
	}
	var lapack gonum.Implementation
	lapack.Dgelq2(n, m+n, s.qt, m+n, s.tau, s.work)
	for i := range n {
		for j := i; j < n; j++ {
			s.r[i*n+j] = s.column(j)[i]
		}
	}
	lapack.Dorgl2(n, m+n, n, s.qt, m+n, s.tau, s.work)
	// A positive diagonal makes Q unique, and so continuous in v.
	for i := range n {
		if s.r[i*n+i] < 0 {
			negate(s.r[i*n+i : (i+1)*n])
			negate(s.column(i))
		}
	}
}

// column returns column j of Q.
func (s *system) column(j int) []float64 { return s.qt[j*len(s.h):][:len(s.h)] }

func negate(x []float64) {
	for i := range x {
		x[i] = -x[i]
	}
}

func (s *system) Residual(r, v []float64) error {
	if err := s.linearize(v); err != nil {
		return err
	}
	copy(s.gap, s.h)
	vec.Axpy(s.gap, -1, s.xi)
	vec.DotRows(r, s.qt, len(s.gap), s.gap)
	copy(s.work, r)
	negate(s.work)
	vec.AddRows(s.gap, s.gap, s.qt, len(s.gap), s.work)
	return nil
}

// Jacobian stores R + R⁻ᵀ·Σᵢ gapᵢ·∇²Gᵢ in a. The term that it leaves out turns
// the residual without changing its length, and vanishes at a root. There gap
// is H − ξ, but without the solver's error, which ∇²G would magnify.
func (s *system) Jacobian(a []float64) error {
	m, n := s.jacobian.Dims()
	for i := range n {
		// The rows of ∇H = Q·R that are the identity show that Q's are R⁻¹.
		if err := s.e.ApplyHessian(a[i*n:(i+1)*n], s.gap[:m], s.column(i)[m:]); err != nil {
			return err
		}
	}
	vec.Axpy(a, 1, s.r)
	return nil
}

func (s *system) logDetR() (sum float64) {
	n := len(s.tau)
	for i := range n {
		sum += math.Log(s.r[i*n+i])
	}
	return sum
}
