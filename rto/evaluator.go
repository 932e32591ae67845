package rto

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Counts is the work that a computation asked of the model.
type Counts struct {
	Forward int // evaluations of F
	// Products counts products with ∇F, its adjoint or a Hessian. A batch of k
	// counts k, and a whole Jacobian min(n, m), however the model forms them.
	Products int
}

func (c *Counts) add(more Counts) {
	c.Forward += more.Forward
	c.Products += more.Products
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
	if err := length.Check("v", v, len(e.du)); err != nil {
		return err
	}
	e.problem.Unwhiten(e.U, v)
	return e.Update()
}

// Update sets F and G from U, which the caller has filled.
func (e *Evaluator) Update() error {
	if err := cmp.Or(length.Check("U", e.U, len(e.du)), e.problem.ctx.Err()); err != nil {
		return err
	}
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
	if err := e.checkProduct(dv, dg); err != nil {
		return err
	}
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
	if err := e.checkProduct(dv, dg); err != nil {
		return err
	}
	e.Products++
	copy(e.dy, dg)
	e.problem.noise.whitenAdjoint(e.dy)
	if err := e.at.ApplyAdjoint(e.du, e.dy); err != nil {
		return err
	}
	e.problem.prior.ColorAdjoint(dv, e.du)
	return defined(dv)
}

// checkProduct returns the reason, if any, not to take a product between dv, in
// the space of the parameters, and dg, in that of the data.
func (e *Evaluator) checkProduct(dv, dg []float64) error {
	return cmp.Or(length.Check("dv", dv, len(e.du)), length.Check("dg", dg, len(e.dy)), e.problem.ctx.Err())
}

// Jacobian stores ∇G in dst (m×n).
func (e *Evaluator) Jacobian(dst *mat.Dense) error {
	n, m := e.problem.Dims()
	if rows, columns := dst.Dims(); rows != m || columns != n {
		return fmt.Errorf("the matrix is %d×%d, but this problem's Jacobian is %d×%d", rows, columns, m, n)
	}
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
	if err := e.problem.ctx.Err(); err != nil {
		return err
	}
	if whole, ok := e.at.(Jacobianer); ok {
		return whole.Jacobian(dst)
	}
	m, n := dst.Dims()
	if m < n {
		for i := range m {
			clear(e.dy)
			e.dy[i] = 1
			if err := cmp.Or(e.at.ApplyAdjoint(dst.RawRowView(i), e.dy), e.problem.ctx.Err()); err != nil {
				return err
			}
		}
		return nil
	}
	for j := range n {
		clear(e.du)
		e.du[j] = 1
		if err := cmp.Or(e.at.Apply(e.dy, e.du), e.problem.ctx.Err()); err != nil {
			return err
		}
		dst.SetCol(j, e.dy)
	}
	return nil
}

// applyBatch stores ∇F times each row of du in the rows of dy.
func (e *Evaluator) applyBatch(dy, du *mat.Dense) error {
	if err := e.problem.ctx.Err(); err != nil {
		return err
	}
	k, _ := du.Dims()
	e.Products += k
	if batch, ok := e.at.(BatchApplier); ok {
		return batch.ApplyBatch(dy, du)
	}
	for i := range k {
		if err := cmp.Or(e.at.Apply(dy.RawRowView(i), du.RawRowView(i)), e.problem.ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func unlessUndefined(err error) error {
	if errors.Is(err, ErrUndefined) {
		return nil
	}
	return err
}

func defined(x []float64) error {
	if !vec.Finite(x) {
		return ErrUndefined
	}
	return nil
}
