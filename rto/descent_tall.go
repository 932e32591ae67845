package rto

import (
	"errors"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/tall"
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
	qr    *jacobianQR // ∇H = Q·R
	scale []float64
	// The SVD R·diag(scale)⁻¹ = U·S·Vᵀ, as S·Uᵀ, Vᵀ and S².
	left, right, squares []float64

	effects  []float64 // the norms of the columns of ∇H at the last update, or zero
	plateaus int

	posed           []float64 // S·Uᵀ·Qᵀ·(v, g)
	c, head, bottom []float64
}

func newTallModel(n, m int) *tallModel {
	return &tallModel{
		qr: newJacobianQR(n, m), scale: make([]float64, n),
		left: make([]float64, n*n), right: make([]float64, n*n), squares: make([]float64, n), effects: make([]float64, n),
		posed: make([]float64, n), c: make([]float64, n), head: make([]float64, n), bottom: make([]float64, m),
	}
}

func (t *tallModel) reset() {
	clear(t.scale)
	clear(t.effects)
	t.plateaus = 0
}

func (t *tallModel) update(e *Evaluator, _ []float64) error {
	if err := t.qr.fill(e); err != nil {
		return err
	}
	t.qr.Factor(1)
	n := len(t.scale)
	for j := range n {
		effect := tall.Norm(t.qr.Column(j))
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
		for i, x := range t.qr.Column(j) {
			t.left[j*n+i] = x / t.scale[j]
		}
	}
	if !tall.Orthogonalize(t.left, t.right, t.squares, t.head) {
		return errSVD
	}
	return nil
}

func (t *tallModel) pose(v, g []float64) {
	copy(t.head, v)
	copy(t.bottom, g)
	t.qr.ApplyTranspose(t.head, t.bottom)
	vec.DotRows(t.posed, t.left, len(v), t.head)
}

func (t *tallModel) solve(step *modeStep, damping float64) error {
	clear(step.dv)
	n := len(step.dv)
	for i, square := range t.squares {
		if square > 0 {
			c := t.posed[i] / (square + damping)
			for j, x := range t.right[i*n:][:n] {
				step.dv[j] -= c * x
			}
		}
	}
	for j, scale := range t.scale {
		step.dv[j] /= scale
	}
	step.damping = damping
	return nil
}

// predict takes J·dv from Q·R·dv, since the factors have overwritten J.
func (t *tallModel) predict(step *modeStep) {
	clear(t.head)
	for j, dv := range step.dv {
		for i, x := range t.qr.Column(j) {
			t.head[i] += x * dv
		}
	}
	clear(step.dg)
	t.qr.Apply(t.head, step.dg)
}

func (t *tallModel) length(dv []float64) float64 {
	for j, scale := range t.scale {
		t.c[j] = dv[j] * scale
	}
	return tall.Norm(t.c)
}

func (t *tallModel) logDet() (sum float64) {
	for j := range t.scale {
		sum += math.Log(math.Abs(t.qr.Column(j)[j]))
	}
	return sum
}
