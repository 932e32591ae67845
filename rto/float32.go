package rto

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Float32Model is a [Model] that is faster in float32. A [Proposer] that uses
// Broyden's method takes its first steps with that. Every solve ends in float64.
type Float32Model interface {
	Model
	// Evaluate32 is Evaluate to about the accuracy of float32. After
	// [ErrUndefined] the model is evaluated again in float64.
	Evaluate32(y, u []float64) error
}

// Update32 is [Evaluator.Update] in float32, but it is not counted, and no derivative
// may follow it. It reports false if the model is no [Float32Model], or fails.
func (e *Evaluator) Update32() bool {
	model, ok := e.problem.model.(Float32Model)
	return ok && model.Evaluate32(e.F, e.U) == nil && e.problem.residual(e.G, e.F) == nil
}

// estimate is Residual in float32, for a [Float32Model]. No Jacobian may follow it.
func (s *reduced) estimate(r, vr []float64) error {
	s.moveTo(vr)
	s.e.Forward++
	p := s.e.problem
	if err := cmp.Or(p.ctx.Err(), p.model.(Float32Model).Evaluate32(s.e.F, s.e.U), defined(s.e.F)); err != nil {
		return err
	}
	s.compare(r, vr)
	return nil
}

// useFloat32 lets the model work in float32 as far as its errors at the MAP point
// allow. The last residual and Jacobian must have been taken there, in float64.
func (s *Proposer) useFloat32() error {
	sys := s.system
	if err := sys.chooseBatch32(); err != nil {
		return err
	}
	if _, ok := sys.e.problem.model.(Float32Model); !ok {
		return nil
	}
	err := sys.estimate(make([]float64, len(s.modeR)), s.modeR)
	// A model that makes no error has fallen back on float64, and would save nothing.
	if noise := floats.Distance(sys.theta, s.modeTheta, 2); err == nil && noise > 0 {
		s.solver.UseEstimate(sys.estimate, noise)
	}
	return unlessUndefined(err)
}

// A Batch32Applier is a [Linearization] that takes a batch of products faster in
// float32. A [Proposer] uses that for ∇Θ, which steers Newton's method and gives
// the weight's determinant, provided that it is accurate at the MAP point.
type Batch32Applier interface {
	// ApplyBatch32 is [BatchApplier.ApplyBatch] to about the accuracy of float32.
	// After [ErrUndefined] the products are taken again in float64.
	ApplyBatch32(dy, du *mat.Dense) error
}

// roundingLimit is the most that float32 may change ∇Θ at the MAP point, as
// measured by [reduced.chooseBatch32]. It is a fifth of the 1e-4 that a log weight
// may move. On the heat problem that measure is 2e-6, and no log weight among
// hundreds moves by more than 1.5 times as much.
const roundingLimit = 2e-5

// chooseBatch32 decides whether later Jacobians are taken in float32.
//
// At the MAP point ∇Θ = (Λ² + I)^(1/2), so an error E moves log det ∇Θ by
// Σ Eᵢᵢ/√(λᵢ² + 1). The test adds the sizes of those terms, which cannot cancel
// by luck.
func (s *reduced) chooseBatch32() error {
	if _, ok := s.e.at.(Batch32Applier); !ok {
		return nil
	}
	r := len(s.lambda)
	exact, rounded := make([]float64, r*r), make([]float64, r*r)
	s.assemble(exact)
	if err := s.jacobian(rounded, s.e.applyBatch32); err != nil {
		return unlessUndefined(err)
	}
	var change float64
	for i, shrink := range s.shrink {
		change += shrink * math.Abs(rounded[i*r+i]-exact[i*r+i])
	}
	s.inFloat32 = change <= roundingLimit
	return nil
}

// applyBatch32 is applyBatch in float32. It returns [ErrUndefined] if the model
// does not offer that here, or if a product is not finite.
func (e *Evaluator) applyBatch32(dy, du *mat.Dense) error {
	batch, ok := e.at.(Batch32Applier)
	if !ok {
		return ErrUndefined
	}
	if err := e.problem.ctx.Err(); err != nil {
		return err
	}
	k, _ := du.Dims()
	e.Products += k
	return cmp.Or(batch.ApplyBatch32(dy, du), defined(dy.RawMatrix().Data))
}
