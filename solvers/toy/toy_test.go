package toy_test

import (
	"math"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/toy"
)

func TestDerivativesAgainstDifferences(t *testing.T) {
	const h = 1e-5
	for name, model := range map[string]*toy.Model{"curve": toy.Curve(), "plane": toy.Plane(), "wave": toy.Wave()} {
		n, m := model.Dims()
		du, weights := []float64{0.3, -0.8}[:n], []float64{1.1, 0.6}[:m]
		// at returns weightsᵀF, ∇Fᵀ·weights and the linearization at u + step·du.
		at := func(step float64) (value float64, gradient []float64, linear rto.Linearization) {
			y, gradient := make([]float64, m), make([]float64, n)
			linear, err := model.Linearize(y, []float64{0.7 + step*0.3, -1.2 - step*0.8}[:n], nil)
			if err != nil || linear.ApplyAdjoint(gradient, weights) != nil {
				t.Fatal(name, err)
			}
			return dot(weights, y), gradient, linear
		}
		ahead, gradientAhead, _ := at(h)
		back, gradientBack, _ := at(-h)
		_, gradient, linear := at(0)
		dy, curvature := make([]float64, m), make([]float64, n)
		if linear.Apply(dy, du) != nil || linear.(rto.HessianApplier).ApplyHessian(curvature, weights, du) != nil {
			t.Fatal(name, "a product failed")
		}
		near := func(what string, got, want float64) {
			if !(math.Abs(got-want) < 1e-8) {
				t.Errorf("%s: %s is %v, but differences give %v", name, what, got, want)
			}
		}
		near("the product", dot(weights, dy), (ahead-back)/(2*h))
		near("the adjoint", dot(gradient, du), (ahead-back)/(2*h))
		for j := range n {
			near("the Hessian", curvature[j], (gradientAhead[j]-gradientBack[j])/(2*h))
		}
	}
}

func dot(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}
