package implicit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

func build(c *samplertest.Case, maxIterations int) (rto.Sampler, error) {
	return New(c.Problem, c.Mode, Options{MaxIterations: maxIterations})
}

func TestSampler(t *testing.T) { samplertest.Run(t, build, 20000) }

func TestRootInvertsTheFullHessian(t *testing.T) {
	c := samplertest.Bent(t)
	s, e := samplertest.Must(New(c.Problem, c.Mode, Options{}))(t), c.Problem.NewEvaluator()
	// In the coordinates ξ the Hessian at the mode is the identity.
	hessian, v := mat.NewSymDense(2, nil), make([]float64, 2)
	fd.Hessian(hessian, func(xi []float64) float64 {
		s.root.apply(v, xi)
		vec.Axpy(v, 1, c.Mode.V)
		if err := e.Evaluate(v); err != nil {
			t.Fatal(err)
		}
		return (vec.Dot(v, v) + vec.Dot(e.G, e.G)) / 2
	}, []float64{0, 0}, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	if s.GaussNewton() || !mat.EqualApprox(hessian, mat.NewDiagDense(2, []float64{1, 1}), 1e-6) {
		t.Errorf("Lᵀ·Hessian·L is\n%v", mat.Formatted(hessian))
	}
}

func scalar(t *testing.T, f, slope func(float64) float64, sigma, y float64) *samplertest.Case {
	model := &samplertest.Model{
		N: 1, M: 1,
		Value: func(y, u []float64) error { y[0] = f(u[0]); return nil },
		Slope: func(jacobian, u []float64) { jacobian[0] = slope(u[0]) },
	}
	return samplertest.NewCase(t, model, prior.Standard(1), sigma, []float64{y})
}

func TestGaussNewtonFallback(t *testing.T) {
	// ℓ = ½u² + ½(u² − y)² has ℓ″(0) = 1 − 2y. Just past y = ½ that is negative,
	// while the two modes beside 0 are too shallow to hold any mass.
	const y = 0.5 + 1e-9
	c := scalar(t, func(u float64) float64 { return u * u }, func(u float64) float64 { return 2 * u }, 1, y)
	s := samplertest.Must(New(c.Problem, c.Mode, Options{}))(t)
	if !s.GaussNewton() {
		t.Fatal("the full Hessian is in use")
	}
	// The posterior is exp(−u⁴/2), whose moments are gamma functions.
	c.Mean, c.SD = []float64{0}, []float64{math.Sqrt(math.Sqrt2 * math.Gamma(0.75) / math.Gamma(0.25))}
	if err := c.Compare(c.Draw(t, s, 20000).Weighted()); err != nil {
		t.Error(err)
	}
}

func TestARayThatFallsAgainIsReported(t *testing.T) {
	c := scalar(t, func(u float64) float64 { return math.Sin(3 * u) }, func(u float64) float64 { return 3 * math.Cos(3*u) }, 0.7, 0)
	reversed := 0
	for _, p := range c.Draw(t, samplertest.Must(build(c, 0))(t), 500).Proposals {
		if p.Reversed {
			reversed++
		}
	}
	if reversed == 0 {
		t.Error("a posterior with several modes passes for star-shaped")
	}
}

func TestAPointFarFromTheModeIsRefused(t *testing.T) {
	c := samplertest.Elliptic(t)
	mode := samplertest.Must(rto.FindMode(t.Context(), c.Problem, rto.ModeOptions{MaxIterations: 1}))(t)
	if _, err := New(c.Problem, mode, Options{}); err == nil {
		t.Errorf("a point %v standard deviations away is accepted", mode.Distance)
	}
}

func BenchmarkPropose(b *testing.B) { samplertest.Benchmark(b, build, 41, 1e-2) }
