package rto

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

var errPlateau = errors.New("a parameter has lost its effect")

// A step that divides a parameter's effect by more than collapse has most
// likely run onto a plateau, as b does in 1 − exp(−b·x): the cost is lower
// there, but nothing leads back. After maxPlateaus refusals, which shorten the
// step by 3²⁰, the search accepts that the mode may lie on one.
const (
	collapse    = 100
	maxPlateaus = 20
)

// tallModel serves n ≤ m. It measures each parameter by the largest effect it
// has had on H = (v, G), as Moré does, so that parameters may differ in scale
// by many orders.
type tallModel struct {
	jacobian *mat.Dense
	columns  []float64 // Jᵀ, n×m
	scale    []float64
	// The SVD ∇H·diag(scale)⁻¹ = U·S·Vᵀ, as S·Uᵀ, Vᵀ and S².
	left, right, squares []float64

	effects    []float64 // the norms of the columns of ∇H at the last update, or zero
	plateaus   int
	h, c, work []float64
}

func newTallModel(n, m int) *tallModel {
	return &tallModel{
		jacobian: mat.NewDense(m, n, nil), columns: make([]float64, n*m), scale: make([]float64, n),
		left: make([]float64, n*(n+m)), right: make([]float64, n*n), squares: make([]float64, n),
		effects: make([]float64, n), h: make([]float64, n+m), c: make([]float64, n), work: make([]float64, n),
	}
}

func (t *tallModel) reset() {
	clear(t.scale)
	clear(t.effects)
	t.plateaus = 0
}

func (t *tallModel) update(e *Evaluator, _ []float64) error {
	if err := e.Jacobian(t.jacobian); err != nil {
		return err
	}
	m, n := t.jacobian.Dims()
	entries := t.jacobian.RawMatrix().Data
	for j := range n {
		column := t.columns[j*m:][:m]
		for i := range column {
			column[i] = entries[i*n+j]
		}
		effect := math.Hypot(1, norm(column))
		if effect < t.effects[j]/collapse && t.plateaus < maxPlateaus {
			// With the effects forgotten, the update after the retreat cannot fail.
			clear(t.effects)
			t.plateaus++
			return errPlateau
		}
		t.effects[j] = effect
	}
	for j, effect := range t.effects {
		t.scale[j] = max(t.scale[j], effect)
		row := t.left[j*(n+m):][:n+m]
		clear(row[:n])
		row[j] = 1 / t.scale[j]
		floats.ScaleTo(row[n:], row[j], t.columns[j*m:][:m])
	}
	return orthogonalize(t.left, t.right, t.squares, t.h)
}

func (t *tallModel) solve(step *modeStep, v, g []float64, damping float64) error {
	copy(t.h[copy(t.h, v):], g)
	vec.DotRows(t.c, t.left, len(t.h), t.h)
	for i, square := range t.squares {
		if square > 0 {
			t.c[i] /= -(square + damping)
		} else {
			t.c[i] = 0
		}
	}
	clear(step.dv)
	vec.AddRows(step.dv, step.dv, t.right, len(v), t.c)
	floats.Div(step.dv, t.scale)
	clear(step.dg)
	vec.AddRows(step.dg, step.dg, t.columns, len(g), step.dv)
	step.damping = damping
	return nil
}

func (t *tallModel) length(dv []float64) float64 { return norm(floats.MulTo(t.work, dv, t.scale)) }

func (t *tallModel) logDet() (sum float64) {
	for j, square := range t.squares {
		sum += math.Log(square)/2 + math.Log(t.scale[j])
	}
	return sum
}

// norm is ‖x‖, even where its square would overflow or underflow.
func norm(x []float64) float64 {
	if quick := linalg.Norm(x); quick > 1e-150 && quick < 1e150 {
		return quick
	}
	return floats.Norm(x, 2)
}

// orthogonalize rotates pairs of the rows of a, which are as long as work, until
// all are orthogonal. It stores the product of the rotations in q and the rows'
// squared lengths in squares. This is the one-sided Jacobi SVD. Unlike gonum's it
// does not allocate, and with two parameters it takes one rotation.
func orthogonalize(a, q, squares, work []float64) error {
	const maxSweeps = 60 // convergence is quadratic, and LAPACK's dgesvj allows 30
	n, size := len(squares), len(work)
	tolerance := 0x1p-52 * math.Sqrt(float64(size)) // the rounding in a cosine
	row := func(i int) []float64 { return a[i*size:][:size] }
	clear(q)
	for i := range n {
		q[i*n+i], squares[i] = 1, vec.Dot(row(i), row(i))
	}
	for range maxSweeps {
		rotated := false
		for i := range n {
			for j := range i {
				x, y := row(j), row(i)
				product := vec.Dot(x, y)
				if !(math.Abs(product) > tolerance*math.Sqrt(squares[i])*math.Sqrt(squares[j])) || min(squares[i], squares[j]) < 1e-290 {
					continue
				}
				cotangent := (squares[i] - squares[j]) / (2 * product) // of twice the angle
				tangent := math.Copysign(1, cotangent) / (math.Abs(cotangent) + math.Hypot(1, cotangent))
				rotate(x, y, tangent, work)
				rotate(q[j*n:][:n], q[i*n:][:n], tangent, work[:n])
				squares[j], squares[i] = vec.Dot(x, x), vec.Dot(y, y)
				rotated = true
			}
		}
		if !rotated {
			return nil
		}
	}
	return errSVD
}

func rotate(x, y []float64, tangent float64, work []float64) {
	cos := 1 / math.Sqrt(1+tangent*tangent)
	vec.Axpby(work, cos, x, -cos*tangent, y)
	vec.Axpby(y, cos*tangent, x, cos, y)
	copy(x, work)
}
