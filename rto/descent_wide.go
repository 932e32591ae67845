package rto

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// largestGram bounds ‖J‖² where J·Jᵀ is formed: I + J·Jᵀ then keeps six digits
// of its identity.
const largestGram = 1e9

// wideModel serves n > m, in the space of the data. With c = 1 + damping,
//
//	dv = −v/c + Jᵀ·(c·I + J·Jᵀ)⁻¹·(J·v/c − g).
type wideModel struct {
	jacobian *mat.Dense
	gram     *mat.SymDense // J·Jᵀ, or nil where rounding in it would swamp I
	psi, phi mat.Dense     // otherwise J = psi·diag(lambda)·phiᵀ
	lambda   []float64
	v, g, jv []float64
}

func newWideModel(n, m int) *wideModel { return &wideModel{jacobian: mat.NewDense(m, n, nil)} }

func (*wideModel) reset() {}

func (w *wideModel) update(e *Evaluator, _ []float64) error {
	if err := e.Jacobian(w.jacobian); err != nil {
		return err
	}
	m, n := w.jacobian.Dims()
	if j := w.jacobian.RawMatrix().Data; vec.Dot(j, j) < largestGram {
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

// shifted returns c·I + J·Jᵀ.
func (w *wideModel) shifted(c float64) *mat.SymDense {
	m := w.gram.SymmetricDim()
	a := mat.NewSymDense(m, slices.Clone(w.gram.RawSymmetric().Data))
	for i := range m {
		a.SetSym(i, i, a.At(i, i)+c)
	}
	return a
}

func (w *wideModel) pose(v, g []float64) { w.v, w.g, w.jv = v, g, times(w.jacobian, v) }

func (w *wideModel) solve(step *modeStep, damping float64) error {
	c, r := 1+damping, make([]float64, len(w.g))
	for i := range r {
		r[i] = w.jv[i]/c - w.g[i]
	}
	if w.gram != nil {
		root, ok := linalg.Cholesky(w.shifted(c))
		if !ok {
			return errors.New("the Gauss-Newton matrix is not positive definite")
		}
		root.Solve(r)
		root.SolveTranspose(r)
		step.dv = transposeTimes(w.jacobian, r)
	} else {
		r = transposeTimes(&w.psi, r)
		for i, lambda := range w.lambda {
			r[i] *= lambda / (c + lambda*lambda)
		}
		step.dv = times(&w.phi, r)
	}
	vec.Axpy(step.dv, -1/c, w.v)
	step.damping = damping
	return nil
}

func (w *wideModel) predict(step *modeStep) { step.dg = times(w.jacobian, step.dv) }

func (*wideModel) length(dv []float64) float64 { return linalg.Norm(dv) }

func (w *wideModel) logDet() float64 {
	if w.gram == nil {
		return logDetRoot(w.lambda)
	}
	var root mat.Cholesky
	if !root.Factorize(w.shifted(1)) {
		return math.NaN()
	}
	return root.LogDet() / 2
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
