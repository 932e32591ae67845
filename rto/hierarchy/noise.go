package hierarchy

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/rto"
)

// Noise is Gaussian with the mean zero. It has a known part, given by Sigma or
// by Covariance, and each observation's noise is multiplied by its Level. Any of
// the three may be left out, and then counts as one.
type Noise struct {
	Sigma      []float64
	Covariance mat.Symmetric
	// Level has one value for all observations, or one for each. The likelihood
	// is zero where one is not positive.
	Level Function
}

// Parameter returns the function whose one value is entry j of θ.
func Parameter(j int) Function { return Function{identity{}, []int{j}} }

type identity struct{}

func (identity) Dims() (n, m int) { return 1, 1 }

func (identity) Evaluate(y, u []float64) error {
	y[0] = u[0]
	return nil
}

func (i identity) Linearize(y, u []float64, _ rto.Linearization) (rto.Linearization, error) {
	return i, i.Evaluate(y, u)
}
func (i identity) Apply(dy, du []float64) error        { return i.Evaluate(dy, du) }
func (i identity) ApplyAdjoint(du, dy []float64) error { return i.Evaluate(du, dy) }

// noise has the square root S_obs = diag(level·sigma)·root.
type noise struct {
	level      function // without a model if there is none
	sigma      []float64
	weights    []float64 // 1/sigma
	covariance mat.Symmetric
	root       *linalg.Triangular // nil for the identity
	logDet     float64            // of the known part
}

func (p *Problem) setNoise(given Noise) (err error) {
	m, s := len(p.data), &p.noise
	s.sigma = slices.Repeat([]float64{1}, m)
	switch {
	case given.Sigma != nil && given.Covariance != nil:
		return errors.New("the noise has both standard deviations and a covariance; give one")
	case given.Sigma != nil:
		if _, err := rto.IndependentNoise(given.Sigma); err != nil {
			return err
		}
		s.sigma, s.logDet = slices.Clone(given.Sigma), logProduct(given.Sigma)
		m = len(s.sigma)
	case given.Covariance != nil:
		var ok bool
		if s.root, ok = linalg.Cholesky(given.Covariance); !ok {
			return errors.New("the noise covariance is not positive definite")
		}
		logDet, _ := mat.LogDet(given.Covariance)
		s.covariance, s.logDet = given.Covariance, logDet/2
		m = s.root.Size()
	}
	if m != len(p.data) {
		return fmt.Errorf("the model gives %d observations but the noise has %d", len(p.data), m)
	}
	s.weights = make([]float64, m)
	for i, sigma := range s.sigma {
		s.weights[i] = 1 / sigma
	}
	if given.Level.Model == nil {
		return nil
	}
	if s.level, err = p.bind("the noise level", given.Level); err != nil {
		return err
	}
	if levels := s.level.outputs; levels != 1 && levels != m {
		return fmt.Errorf("the model gives %d observations but there are %d noise levels", m, levels)
	}
	return nil
}

// sharesParameters reports whether the noise depends on inner parameters.
func (p *Problem) sharesParameters() bool {
	outer := p.entries(p.outer)
	return slices.ContainsFunc(p.noise.level.uses, func(j int) bool { return !slices.Contains(outer, j) })
}
