// Package toy holds forward models small enough to draw and to integrate.
// Each is meant for a standard normal prior.
package toy

import (
	"math"

	"github.com/rtolab/rtolab/rto"
)

// A Model is F(u) = A·u + B·sin(ω·u), with the sine taken of each component.
// Where B is small beside A, ∇F stays close enough to its value at any one
// point for RTO's map to be invertible.
type Model struct {
	n     int
	a, b  []float64 // m×n, row major
	omega float64
}

// Curve returns the model with n = m = 1, F(u) = u + 0.8·sin u. It increases
// everywhere, so RTO is valid at every noise level.
func Curve() *Model { return &Model{1, []float64{1}, []float64{0.8}, 1} }

// Plane returns a model with n = m = 2:
//
//	F₁ = 2u₁ + u₂ + 1.6·sin u₂,   F₂ = −0.5u₁ + 1.5u₂.
//
// Its determinant 3.5 + 0.8·cos u₂ never vanishes.
func Plane() *Model { return &Model{2, []float64{2, 1, -0.5, 1.5}, []float64{0, 1.6, 0, 0}, 1} }

// Wave returns a model with n = m = 2 whose posterior is visibly bent:
//
//	F₁ = 3u₁ + 1.5·sin 2u₂,   F₂ = 1.2u₂.
//
// At unit noise, det(I + ∇F(u)ᵀ·∇F(u′)) = 24.4 + 9·cos 2u₂·cos 2u₂′ is positive.
func Wave() *Model { return &Model{2, []float64{3, 0, 0, 1.2}, []float64{0, 1.5, 0, 0}, 2} }

// Dims implements [rto.Model].
func (t *Model) Dims() (n, m int) { return t.n, len(t.a) / t.n }

// Evaluate implements [rto.Model].
func (t *Model) Evaluate(y, u []float64) error {
	clear(y)
	for j, x := range u {
		sin := math.Sin(t.omega * x)
		for i := range y {
			y[i] += t.a[i*t.n+j]*x + t.b[i*t.n+j]*sin
		}
	}
	return nil
}

// Linearize implements [rto.Differentiable].
func (t *Model) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	at, ok := reuse.(*tangent)
	if !ok {
		at = &tangent{t, make([]float64, t.n)}
	}
	copy(at.u, u)
	return at, t.Evaluate(y, u)
}

type tangent struct {
	*Model
	u []float64
}

func (t *tangent) slope(i, j int) float64 {
	return t.a[i*t.n+j] + t.b[i*t.n+j]*t.omega*math.Cos(t.omega*t.u[j])
}

func (t *tangent) Apply(dy, du []float64) error {
	clear(dy)
	for i := range dy {
		for j, d := range du {
			dy[i] += t.slope(i, j) * d
		}
	}
	return nil
}

func (t *tangent) ApplyAdjoint(du, dy []float64) error {
	clear(du)
	for j := range du {
		for i, d := range dy {
			du[j] += t.slope(i, j) * d
		}
	}
	return nil
}

func (t *tangent) ApplyHessian(dst, weights, du []float64) error {
	clear(dst)
	for j, d := range du {
		for i, weight := range weights {
			dst[j] -= weight * t.b[i*t.n+j] * t.omega * t.omega * math.Sin(t.omega*t.u[j]) * d
		}
	}
	return nil
}
