package rto

import (
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Counts is the work that a computation asked of the model.
type Counts struct {
	Forward int // evaluations of F
	// Products counts products with ∇F, its adjoint or a Hessian. A batch of k
	// counts k, and a whole Jacobian min(n, m), however the model forms them.
	Products int
}

// An Evaluator computes the whitened forward model G and its derivatives, for
// one goroutine and without allocating. Derivatives are taken at the point
// last evaluated. Methods return [ErrUndefined] for a non-finite result.
type Evaluator struct {
	U []float64 // the parameters last evaluated
	F []float64 // F(U)
	G []float64 // S_obs⁻¹·(F − y)
	Counts

	problem *Problem
	at      Linearization
	du, dy  []float64
	second  *secondDerivatives // made on first use
}

// NewEvaluator returns an Evaluator of p.
func (p *Problem) NewEvaluator() *Evaluator {
	n, m := p.Dims()
	return &Evaluator{
		U: make([]float64, n), F: make([]float64, m), G: make([]float64, m),
		problem: p, du: make([]float64, n), dy: make([]float64, m),
	}
}

// Evaluate sets U, F and G from the whitened parameters v.
func (e *Evaluator) Evaluate(v []float64) error {
	e.problem.Unwhiten(e.U, v)
	return e.Update()
}

// Update sets F and G from U, which the caller has filled.
func (e *Evaluator) Update() error {
	e.Forward++
	at, err := e.problem.model.Linearize(e.F, e.U, e.at)
	if err != nil {
		return err
	}
	e.at = at
	return e.problem.residual(e.G, e.F)
}

// Apply stores ∇G·dv in dg.
func (e *Evaluator) Apply(dg, dv []float64) error {
	e.Products++
	e.problem.prior.Color(e.du, dv)
	if err := e.at.Apply(dg, e.du); err != nil {
		return err
	}
	e.problem.noise.whiten(dg)
	return defined(dg)
}

// ApplyAdjoint stores ∇Gᵀ·dg in dv.
func (e *Evaluator) ApplyAdjoint(dv, dg []float64) error {
	e.Products++
	copy(e.dy, dg)
	e.problem.noise.whitenAdjoint(e.dy)
	if err := e.at.ApplyAdjoint(e.du, e.dy); err != nil {
		return err
	}
	e.problem.prior.ColorAdjoint(dv, e.du)
	return defined(dv)
}

// Jacobian stores ∇G in dst (m×n).
func (e *Evaluator) Jacobian(dst *mat.Dense) error {
	n, m := e.problem.Dims()
	e.Products += min(n, m)
	if err := e.modelJacobian(dst); err != nil {
		return err
	}
	e.problem.noise.whitenColumns(dst)
	for i := range m {
		row := dst.RawRowView(i)
		copy(e.du, row)
		e.problem.prior.ColorAdjoint(row, e.du)
		if err := defined(row); err != nil {
			return err
		}
	}
	return nil
}

// modelJacobian stores ∇F in dst by the cheapest way that the model offers.
func (e *Evaluator) modelJacobian(dst *mat.Dense) error {
	if whole, ok := e.at.(Jacobianer); ok {
		return whole.Jacobian(dst)
	}
	m, n := dst.Dims()
	if m < n {
		for i := range m {
			clear(e.dy)
			e.dy[i] = 1
			if err := e.at.ApplyAdjoint(dst.RawRowView(i), e.dy); err != nil {
				return err
			}
		}
		return nil
	}
	for j := range n {
		clear(e.du)
		e.du[j] = 1
		if err := e.at.Apply(e.dy, e.du); err != nil {
			return err
		}
		dst.SetCol(j, e.dy)
	}
	return nil
}

// applyBatch stores ∇F times each row of du in the rows of dy.
func (e *Evaluator) applyBatch(dy, du *mat.Dense) error {
	k, _ := du.Dims()
	e.Products += k
	if batch, ok := e.at.(BatchApplier); ok {
		return batch.ApplyBatch(dy, du)
	}
	for i := range k {
		if err := e.at.Apply(dy.RawRowView(i), du.RawRowView(i)); err != nil {
			return err
		}
	}
	return nil
}

func defined(x []float64) error {
	if !vec.Finite(x) {
		return ErrUndefined
	}
	return nil
}
