package rto

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A linearModel solves the least-squares problems of the MAP search.
type linearModel interface {
	// update takes J = ∇G at v, which e has just evaluated.
	update(e *Evaluator, v []float64) error
	// solve minimizes ‖v + dv‖² + ‖g + J·dv‖² + damping·length(dv)².
	solve(v, g []float64, damping float64) (modeStep, error)
	length(dv []float64) float64
}

var (
	errSVD     = errors.New("the SVD of the Jacobian did not converge")
	errPlateau = errors.New("a parameter has lost its effect")
)

func newLinearModel(p *Problem, matrixFree bool) linearModel {
	n, m := p.Dims()
	switch {
	case matrixFree:
		return &krylovModel{at: p.NewEvaluator()}
	case n > m:
		return &wideModel{jacobian: mat.NewDense(m, n, nil)}
	default:
		return &tallModel{jacobian: mat.NewDense(m, n, nil), scale: make([]float64, n)}
	}
}

func times(a *mat.Dense, x []float64) []float64 {
	raw := a.RawMatrix()
	y := make([]float64, raw.Rows)
	vec.DotRows(y, raw.Data, raw.Stride, x)
	return y
}

func transposeTimes(a *mat.Dense, y []float64) []float64 {
	raw := a.RawMatrix()
	x := make([]float64, raw.Cols)
	vec.AddRows(x, x, raw.Data, raw.Stride, y)
	return x
}

// tallModel serves n ≤ m. It measures each parameter by the largest effect it
// has had on H = (v, G), as Moré does, so that parameters may differ in scale
// by many orders.
type tallModel struct {
	jacobian    *mat.Dense
	scale       []float64
	left, right mat.Dense // ∇H·diag(scale)⁻¹ = left·diag(values)·rightᵀ
	values      []float64
	effects     []float64 // the norms of the columns of ∇H at the last update
	plateaus    int
}

// A step that divides a parameter's effect by more than collapse has most
// likely run onto a plateau, as b does in 1 − exp(−b·x): the cost is lower
// there, but nothing leads back. After maxPlateaus refusals the search accepts
// that the mode may lie on one.
const (
	collapse    = 100
	maxPlateaus = 20
)

func (t *tallModel) update(e *Evaluator, _ []float64) error {
	if err := e.Jacobian(t.jacobian); err != nil {
		return err
	}
	m, n := t.jacobian.Dims()
	effects := make([]float64, n)
	for j := range effects {
		effects[j] = math.Hypot(1, floats.Norm(mat.Col(nil, j, t.jacobian), 2))
		if t.effects != nil && effects[j] < t.effects[j]/collapse && t.plateaus < maxPlateaus {
			// With the effects forgotten, the update after the retreat cannot fail.
			t.effects = nil
			t.plateaus++
			return errPlateau
		}
	}
	t.effects = effects
	stacked := mat.NewDense(n+m, n, nil)
	for j := range n {
		t.scale[j] = max(t.scale[j], effects[j])
		stacked.Set(j, j, 1/t.scale[j])
		for i := range m {
			stacked.Set(n+i, j, t.jacobian.At(i, j)/t.scale[j])
		}
	}
	var svd mat.SVD
	if !svd.Factorize(stacked, mat.SVDThin) {
		return errSVD
	}
	svd.UTo(&t.left)
	svd.VTo(&t.right)
	t.values = svd.Values(nil)
	return nil
}

func (t *tallModel) solve(v, g []float64, damping float64) (modeStep, error) {
	c := transposeTimes(&t.left, slices.Concat(v, g))
	for i, s := range t.values {
		if s > 0 {
			c[i] /= -(s + damping/s)
		} else {
			c[i] = 0
		}
	}
	dv := times(&t.right, c)
	floats.Div(dv, t.scale)
	return modeStep{dv, times(t.jacobian, dv), damping}, nil
}

func (t *tallModel) length(dv []float64) float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(dv)), dv, t.scale), 2)
}

// wideModel serves n > m, in the space of the data. With c = 1 + damping,
//
//	dv = −v/c + Jᵀ·(c·I + J·Jᵀ)⁻¹·(J·v/c − g).
type wideModel struct {
	jacobian *mat.Dense
	gram     *mat.SymDense // J·Jᵀ, or nil where rounding in it would swamp I
	psi, phi mat.Dense     // otherwise J = psi·diag(lambda)·phiᵀ
	lambda   []float64
}

func (w *wideModel) update(e *Evaluator, _ []float64) error {
	if err := e.Jacobian(w.jacobian); err != nil {
		return err
	}
	m, n := w.jacobian.Dims()
	if j := w.jacobian.RawMatrix().Data; vec.Dot(j, j) < 1e9 {
		w.gram = mat.NewSymDense(m, nil)
		vec.MulTransposed(m, m, n, j, n, j, n, w.gram.RawSymmetric().Data, m)
		return nil
	}
	var svd mat.SVD
	if !svd.Factorize(w.jacobian, mat.SVDThin) {
		return errSVD
	}
	svd.UTo(&w.psi)
	svd.VTo(&w.phi)
	w.gram, w.lambda = nil, svd.Values(nil)
	return nil
}

func (w *wideModel) solve(v, g []float64, damping float64) (modeStep, error) {
	c := 1 + damping
	r := times(w.jacobian, v)
	for i := range r {
		r[i] = r[i]/c - g[i]
	}
	var dv []float64
	if w.gram != nil {
		shifted := mat.NewSymDense(len(r), slices.Clone(w.gram.RawSymmetric().Data))
		for i := range r {
			shifted.SetSym(i, i, shifted.At(i, i)+c)
		}
		root, ok := linalg.Cholesky(shifted)
		if !ok {
			return modeStep{}, errors.New("the Gauss-Newton matrix is not positive definite")
		}
		root.Solve(r)
		root.SolveTranspose(r)
		dv = transposeTimes(w.jacobian, r)
	} else {
		r = transposeTimes(&w.psi, r)
		for i, lambda := range w.lambda {
			r[i] *= lambda / (c + lambda*lambda)
		}
		dv = times(&w.phi, r)
	}
	vec.Axpy(dv, -1/c, v)
	return modeStep{dv, times(w.jacobian, dv), damping}, nil
}

func (*wideModel) length(dv []float64) float64 { return linalg.Norm(dv) }
