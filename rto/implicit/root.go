package implicit

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A root is L, with L·Lᵀ the inverse of the Hessian I + ∇Gᵀ·∇G + C at the mode,
// where C = Σᵢ Gᵢ·∇²Gᵢ.
//
// Under small noise, forming ∇Gᵀ·∇G would drown the identity in rounding. So
// L = W·K⁻ᵀ, where W = (I + ∇Gᵀ·∇G)^(−1/2) comes from the SVD of ∇G, and
// K·Kᵀ = I + W·C·W.
type root struct {
	phi, shrink, work []float64          // Φ, and (Λ² + I)^(−1/2) − I
	correction        *linalg.Triangular // K, or nil for the Gauss-Newton Hessian
	logDet            float64
}

// newRoot needs e to have been evaluated at the mode.
func newRoot(p *rto.Problem, mode *rto.Mode, e *rto.Evaluator) (*root, error) {
	subspace, err := rto.NewSubspace(p, mode)
	if err != nil {
		return nil, err
	}
	l := &root{phi: slices.Concat(subspace.Phi...), work: make([]float64, subspace.Rank())}
	for _, lambda := range subspace.Lambda {
		l.shrink = append(l.shrink, 1/math.Hypot(1, lambda)-1)
		l.logDet -= math.Log(math.Hypot(1, lambda))
	}
	hessian, err := l.scaledHessian(e)
	if errors.Is(err, rto.ErrUndefined) {
		return l, nil
	}
	if err != nil {
		return nil, err
	}
	if k, ok := linalg.Cholesky(hessian); ok {
		lu := linalg.NewLU(k.Size())
		mat.NewDense(k.Size(), k.Size(), lu.A).Copy(hessian)
		if lu.Factor() {
			logDet, _ := lu.LogDet()
			l.correction, l.logDet = k, l.logDet-logDet/2
		}
	}
	return l, nil
}

// scaledHessian returns I + W·C·W.
func (l *root) scaledHessian(e *rto.Evaluator) (*mat.SymDense, error) {
	n := len(e.U)
	a, x := make([]float64, n*n), make([]float64, n)
	for j := range n {
		clear(x)
		x[j] = 1
		l.whiten(x)
		row := a[j*n : (j+1)*n]
		if err := e.ApplyHessian(row, e.G, x); err != nil {
			return nil, err
		}
		l.whiten(row)
		row[j]++
	}
	return mat.NewSymDense(n, a), nil
}

// whiten replaces x by W·x.
func (l *root) whiten(x []float64) {
	vec.DotRows(l.work, l.phi, len(x), x)
	for i, shrink := range l.shrink {
		l.work[i] *= shrink
	}
	vec.AddRows(x, x, l.phi, len(x), l.work)
}

// apply stores L·x in dst.
func (l *root) apply(dst, x []float64) {
	copy(dst, x)
	if l.correction != nil {
		l.correction.SolveTranspose(dst)
	}
	l.whiten(dst)
}
