package rto

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
)

// Noise is the Gaussian N(0, S·Sᵀ) that is added to the observations.
type Noise struct {
	sigma  []float64          // S when it is diagonal
	root   *linalg.Triangular // S otherwise
	logDet float64            // log det S
}

// IndependentNoise has the standard deviation sigma[i] in observation i.
func IndependentNoise(sigma []float64) (*Noise, error) {
	noise := &Noise{sigma: append([]float64(nil), sigma...)}
	for i, s := range sigma {
		if !(s > 0) || math.IsInf(s, 0) {
			return nil, fmt.Errorf("the noise level of observation %d is %v; it must be positive and finite", i+1, s)
		}
		noise.logDet += math.Log(s)
	}
	return noise, nil
}

// CorrelatedNoise has the given covariance matrix.
func CorrelatedNoise(covariance mat.Symmetric) (*Noise, error) {
	root, ok := linalg.Cholesky(covariance)
	var factored mat.Cholesky
	if !ok || !factored.Factorize(covariance) {
		return nil, errors.New("the noise covariance is not positive definite")
	}
	return &Noise{root: root, logDet: factored.LogDet() / 2}, nil
}

func (s *Noise) size() int {
	if s.root != nil {
		return s.root.Size()
	}
	return len(s.sigma)
}

// whiten replaces r by S⁻¹·r.
func (s *Noise) whiten(r []float64) {
	if s.root != nil {
		s.root.Solve(r)
		return
	}
	for i, sigma := range s.sigma {
		r[i] /= sigma
	}
}

// whitenAdjoint replaces r by S⁻ᵀ·r.
func (s *Noise) whitenAdjoint(r []float64) {
	if s.root != nil {
		s.root.SolveTranspose(r)
		return
	}
	s.whiten(r)
}

// whitenColumns replaces the m×n matrix a by S⁻¹·a.
func (s *Noise) whitenColumns(a *mat.Dense) {
	if s.root != nil {
		s.root.SolveColumns(a)
		return
	}
	for i, sigma := range s.sigma {
		row := a.RawRowView(i)
		for j := range row {
			row[j] /= sigma
		}
	}
}
