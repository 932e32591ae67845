package rto

import (
	"cmp"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// secondDerivatives is the storage behind [Evaluator.ApplyHessian].
type secondDerivatives struct {
	nearby      Linearization
	u, f        []float64
	ahead, back []float64
}

// ApplyHessian stores (Σᵢ weightsᵢ ∇²Gᵢ)·dv in dst. Where the model is no
// [HessianApplier], it takes a central difference of adjoint products.
func (e *Evaluator) ApplyHessian(dst, weights, dv []float64) error {
	if err := cmp.Or(e.checkProduct(dv, weights), length.Check("dst", dst, len(dv))); err != nil {
		return err
	}
	if e.second == nil {
		n, m := e.problem.Dims()
		e.second = &secondDerivatives{
			u: make([]float64, n), f: make([]float64, m),
			ahead: make([]float64, n), back: make([]float64, n),
		}
	}
	copy(e.dy, weights)
	e.problem.noise.whitenAdjoint(e.dy)
	e.problem.prior.Color(e.du, dv)
	var err error
	if exact, ok := e.at.(HessianApplier); ok {
		e.Products++
		err = exact.ApplyHessian(e.second.ahead, e.dy, e.du)
	} else {
		err = e.differenceAdjoint(math.Sqrt(vec.Dot(dv, dv)))
	}
	if err != nil {
		return err
	}
	e.problem.prior.ColorAdjoint(dst, e.second.ahead)
	return defined(dst)
}

// differenceAdjoint stores (∇F(U+h·du) − ∇F(U−h·du))ᵀ·dy / 2h in second.ahead.
// size is the size of du in prior standard deviations.
func (e *Evaluator) differenceAdjoint(size float64) error {
	s := e.second
	if size == 0 {
		clear(s.ahead)
		return nil
	}
	// Under a wide prior the size of U is the better guide to F's scale.
	if relative := math.Sqrt(vec.Dot(e.du, e.du) / vec.Dot(e.U, e.U)); relative > size {
		size = min(relative, size/small)
	}
	h := centralStep / size
	if r := e.problem.Roughness(); r != nil {
		// A difference of differences is most accurate with a step of ε^(1/4).
		h = math.Pow(r.Level, 0.25) / size
	}
	if err := e.adjointAt(s.ahead, h); err != nil {
		return err
	}
	if err := e.adjointAt(s.back, -h); err != nil {
		return err
	}
	for i := range s.ahead {
		s.ahead[i] = (s.ahead[i] - s.back[i]) / (2 * h)
	}
	return nil
}

// adjointAt stores ∇F(U+h·du)ᵀ·dy in dst.
func (e *Evaluator) adjointAt(dst []float64, h float64) error {
	s := e.second
	copy(s.u, e.U)
	vec.Axpy(s.u, h, e.du)
	e.Forward++
	e.Products++
	at, err := e.problem.model.Linearize(s.f, s.u, s.nearby)
	if err != nil {
		return err
	}
	s.nearby = at
	return at.ApplyAdjoint(dst, e.dy)
}
