package rto

import (
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/newton"
)

// A Model is a forward map F from n parameters to m observations. It must be
// safe for concurrent use. A Model that is not [Differentiable] is
// differenced.
//
// A non-finite observation, or an error that wraps [ErrUndefined], means that
// F has no value at u: the proposal is rejected. Any other error stops the
// sampler.
type Model interface {
	Dims() (n, m int)
	// Evaluate stores F(u) in y.
	Evaluate(y, u []float64) error
}

// ErrUndefined reports that a model has no finite value or derivative at a
// point.
var ErrUndefined = newton.ErrUndefined

// A Differentiable model supplies its own first derivatives.
type Differentiable interface {
	Model
	// Linearize stores F(u) in y and returns ∇F(u). Samplers call it in place
	// of Evaluate, so work that only derivatives need should wait until they
	// are asked for. It must not keep y or u.
	//
	// If reuse is not nil, it is an earlier result that the caller has
	// finished with, and its storage may be overwritten and returned.
	Linearize(y, u []float64, reuse Linearization) (Linearization, error)
}

// A Linearization is ∇F at one point. One goroutine uses it at a time.
type Linearization interface {
	// Apply stores ∇F·du in dy.
	Apply(dy, du []float64) error
	// ApplyAdjoint stores ∇Fᵀ·dy in du.
	ApplyAdjoint(du, dy []float64) error
}

// A BatchApplier is a [Linearization] that takes many products at once faster
// than one by one.
type BatchApplier interface {
	// ApplyBatch stores ∇F times row i of du (k×n) in row i of dy (k×m).
	ApplyBatch(dy, du *mat.Dense) error
}

// A Jacobianer is a [Linearization] that can write itself out.
type Jacobianer interface {
	// Jacobian stores ∇F in dst (m×n).
	Jacobian(dst *mat.Dense) error
}

// A HessianApplier is a [Linearization] that also has second derivatives.
type HessianApplier interface {
	// ApplyHessian stores (Σᵢ weightsᵢ ∇²Fᵢ)·du in dst.
	ApplyHessian(dst, weights, du []float64) error
}

// A Prior is the Gaussian N(mean, S·Sᵀ), given by its square root S. It must
// be safe for concurrent use. The two arguments of a method never overlap.
type Prior interface {
	// Mean returns the mean, which the caller must not change.
	Mean() []float64
	// Color stores S·v in dst.
	Color(dst, v []float64)
	// ColorAdjoint stores Sᵀ·z in dst.
	ColorAdjoint(dst, z []float64)
	// Whiten stores S⁻¹·z in dst.
	Whiten(dst, z []float64)
}
