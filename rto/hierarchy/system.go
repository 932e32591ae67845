package hierarchy

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A system is the r×r equations of one proposal, Qᵀ·H(c) = ξ_r, with the Q of
// the surrogate's present h.
//
// Its unknown is t, where c = ĉ + R⁻¹·diag(R)·t and ĉ is the surrogate's mode.
// That change has the determinant one, and makes the surrogate's Jacobian the
// diagonal that Broyden's method starts from.
type system struct {
	*surrogate
	forward *call
	imager  *imager
	trial   *point

	zeta, xiR []float64 // S·ξ with h in its place, and the coordinates of ξ
	delta     []float64 // the mean of the reference distribution; see [tilter]
	// H and Θ = Qᵀ·H − δ at the last residual, and c − ξ_r.
	reached, theta, shift []float64
	byC                   []float64 // ∇Θ in c
}

func newSystem(s *surrogate, forward *call) *system {
	r := s.r
	return &system{
		surrogate: s, forward: forward, imager: s.newImager(r), trial: s.pointAt(s.centre.x),
		zeta: make([]float64, s.n), xiR: make([]float64, r), delta: make([]float64, r),
		reached: make([]float64, len(s.stacked)), theta: make([]float64, r), shift: make([]float64, r), byC: make([]float64, r*r),
	}
}

// pose fixes the system of ξ, whose outer entries are h, and stores in t the
// root that the surrogate predicts.
func (s *system) pose(t, xi []float64) {
	s.coordinates(s.xiR, xi)
	s.whole.Color(s.zeta, xi)
	for _, i := range s.outer {
		j := s.nodes[i].first
		s.trial.x[j], s.trial.theta[j] = s.at.x[j], s.at.theta[j]
	}
	for i, d := range s.diagonal {
		t[i] = (s.xiR[i] + s.delta[i] - s.pull[i]) / d
	}
}

// Residual stores Θ − ξ_r in r.
func (s *system) Residual(r, t []float64) error {
	c, g := s.reached[:s.r], s.reached[s.r:]
	for i, d := range s.diagonal {
		s.shift[i] = d * t[i]
	}
	vec.AddRows(c, s.stacked[:s.r], s.q, len(s.reached), s.shift)
	vec.Axpby(s.shift, 1, c, -1, s.xiR)
	vec.AddRows(s.trial.x, s.zeta, s.colored, s.n, s.shift[s.l:])
	for row, i := range s.linked {
		s.trial.x[s.nodes[i].first] = c[row]
	}
	s.trial.updateNodes(s.inner)
	if err := s.forward.evaluate(s.trial.theta); err != nil {
		return err
	}
	vec.Axpby(g, 1, s.forward.value, -1, s.data)
	s.noise.whiten(g)
	vec.DotRows(s.theta, s.q, len(s.reached), s.reached)
	vec.Axpy(s.theta, -1, s.delta)
	vec.Axpby(r, 1, s.theta, -1, s.xiR)
	return defined(s.reached)
}

// Jacobian stores ∇Θ = Qᵀ·∇H·R⁻¹·diag(R) in a.
func (s *system) Jacobian(a []float64) error {
	r, m, width := s.r, len(s.data), len(s.reached)
	if r == 0 {
		return nil
	}
	if err := s.imager.take(s.forward, s.trial); err != nil {
		return err
	}
	s.jacobian(s.imager.images, m, s.trial, s.noise)
	vec.MulTransposed(r, r, m, s.q[r:], width, s.imager.images, m, s.byC, r)
	for i := range r {
		vec.Axpy(s.byC[i*r:][:r], 1, s.q[i*width:][:r])
	}
	vec.MulTransposed(r, r, r, s.byC, r, s.q, width, a, r)
	for i := range r {
		for j, d := range s.diagonal {
			a[i*r+j] *= d
		}
	}
	return nil
}
