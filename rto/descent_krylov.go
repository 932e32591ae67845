package rto

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// krylovModel solves ((1 + damping)·I + JᵀJ)·dv = −v − Jᵀg by conjugate
// gradients, from products alone.
type krylovModel struct {
	at     *Evaluator // stays at the linearization point while others are tried
	counts *Counts    // the search's
	v, g   []float64
}

func (k *krylovModel) update(e *Evaluator, v []float64) error {
	k.counts = &e.Counts
	k.counts.Forward++
	return k.at.Evaluate(v)
}

func (k *krylovModel) pose(v, g []float64) { k.v, k.g = v, g }

// predict has nothing to do: dg is a by-product of the solve.
func (*krylovModel) predict(*modeStep) {}

func (k *krylovModel) solve(step *modeStep, damping float64) error {
	// The squared gradient at which the step is good to three digits, or has met
	// rounding.
	const accurate, rounding = 1e-6, 1e-28
	v, g := k.v, k.g
	n, m := len(v), len(g)
	clear(step.dv)
	clear(step.dg)
	step.damping = damping
	misfit, gradient := slices.Clone(g), make([]float64, n)
	direction, image := make([]float64, n), make([]float64, m)
	var first, previous float64
	// The matrix has at most min(n, m) + 1 distinct eigenvalues; rounding asks
	// for a few times that many iterations.
	for iteration := range 20 * (min(n, m) + 1) {
		k.counts.Products += 2
		if err := k.at.ApplyAdjoint(gradient, misfit); err != nil {
			return err
		}
		vec.Axpy(gradient, 1, v)
		vec.Axpy(gradient, 1+damping, step.dv)
		size, beta := vec.Dot(gradient, gradient), 0.0
		if iteration == 0 {
			first = size
		} else {
			beta = size / previous
		}
		// Every eigenvalue is at least 1, so the gradient bounds the error in dv.
		if distance := step.distance(); size <= accurate*distance*distance || size <= rounding*first {
			break
		}
		for i := range direction {
			direction[i] = beta*direction[i] - gradient[i]
		}
		if err := k.at.Apply(image, direction); err != nil {
			return err
		}
		alpha := size / ((1+damping)*vec.Dot(direction, direction) + vec.Dot(image, image))
		vec.Axpy(step.dv, alpha, direction)
		vec.Axpy(step.dg, alpha, image)
		vec.Axpy(misfit, alpha, image)
		previous = size
	}
	return nil
}

func (*krylovModel) length(dv []float64) float64 { return linalg.Norm(dv) }

func (*krylovModel) reset() {}

// logDet is unknown: it would take an SVD.
func (*krylovModel) logDet() float64 { return math.NaN() }
