// Package prior builds priors for package rto.
//
// [Standard], [Independent] and [Correlated] are Gaussian. Any other prior
// with independent components is the image θⱼ = Tⱼ(zⱼ) of a standard normal z:
// sample z under [Standard] with the model that [Transform.Compose] returns,
// and take each draw back with [Transform.ToUser].
package prior

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/rto"
)

// Standard returns N(0, I) in n dimensions.
func Standard(n int) rto.Prior {
	return &independent{mean: make([]float64, n), sd: slices.Repeat([]float64{1}, n)}
}

// Independent returns N(mean, diag(sd²)).
func Independent(mean, sd []float64) (rto.Prior, error) {
	if len(mean) != len(sd) {
		return nil, fmt.Errorf("the prior has %d means but %d standard deviations", len(mean), len(sd))
	}
	for j := range mean {
		if err := checkShape("mean", mean[j], "standard deviation", sd[j]); err != nil {
			return nil, fmt.Errorf("the prior of parameter %d: %w", j+1, err)
		}
	}
	return &independent{mean: slices.Clone(mean), sd: slices.Clone(sd)}, nil
}

type independent struct{ mean, sd []float64 }

func (p *independent) Mean() []float64 { return p.mean }

func (p *independent) Color(dst, v []float64) {
	checkLengths(len(p.sd), dst, v)
	for j, sd := range p.sd {
		dst[j] = sd * v[j]
	}
}

func (p *independent) ColorAdjoint(dst, z []float64) { p.Color(dst, z) }

func (p *independent) Whiten(dst, z []float64) {
	checkLengths(len(p.sd), dst, z)
	for j, sd := range p.sd {
		dst[j] = z[j] / sd
	}
}

// Correlated returns N(mean, covariance). Its square root is the lower
// Cholesky factor.
func Correlated(mean []float64, covariance mat.Symmetric) (rto.Prior, error) {
	if n := covariance.SymmetricDim(); n != len(mean) {
		return nil, fmt.Errorf("the prior has %d means but a %d×%d covariance", len(mean), n, n)
	}
	for j, x := range mean {
		if !finite(x) {
			return nil, fmt.Errorf("the prior of parameter %d: the mean is %v; it must be finite", j+1, x)
		}
		for k := range j + 1 {
			if c := covariance.At(j, k); !finite(c) {
				return nil, fmt.Errorf("the prior covariance is %v in row %d, column %d; it must be finite", c, j+1, k+1)
			}
		}
	}
	root, ok := linalg.Cholesky(covariance)
	if !ok {
		return nil, errors.New("the prior covariance is not positive definite")
	}
	return &correlated{mean: slices.Clone(mean), root: root}, nil
}

type correlated struct {
	mean []float64
	root *linalg.Triangular
}

func (p *correlated) Mean() []float64 { return p.mean }

func (p *correlated) Color(dst, v []float64) {
	checkLengths(len(p.mean), dst, v)
	p.root.Mul(dst, v)
}

func (p *correlated) ColorAdjoint(dst, z []float64) {
	checkLengths(len(p.mean), dst, z)
	p.root.MulTranspose(dst, z)
}

func (p *correlated) Whiten(dst, z []float64) {
	checkLengths(len(p.mean), dst, z)
	copy(dst, z)
	p.root.Solve(dst)
}

// checkShape checks the location and the scale of a distribution.
func checkShape(locationName string, location float64, scaleName string, scale float64) error {
	if !finite(location) {
		return fmt.Errorf("the %s is %v; it must be finite", locationName, location)
	}
	if !finite(scale) || scale <= 0 {
		return fmt.Errorf("the %s is %v; it must be positive and finite", scaleName, scale)
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
