package rml

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
)

func build(c *samplertest.Case, maxIterations int) (rto.Sampler, error) {
	return New(c.Problem, c.Mode, Options{MaxIterations: maxIterations})
}

func TestSampler(t *testing.T) { samplertest.Run(t, build, 3000) }

func TestPapersTargetMatchesTheTruth(t *testing.T) {
	for _, c := range []*samplertest.Case{samplertest.Linear(t, 3, 2), samplertest.Bent(t)} {
		s := samplertest.Must(New(c.Problem, c.Mode, Options{Gamma: 0.05}))(t)
		if err := c.Draw(t, s, 40000).Check(); err != nil {
			t.Error(err)
		}
	}
}

// The weight is compared with the paper's formulas in all n + m variables, with
// the determinant of the map taken by differences.
func TestPapersWeight(t *testing.T) {
	const n, m, gamma, rho = 2, 3, 0.1, 0.7
	c := samplertest.Bent(t)
	s := samplertest.Must(New(c.Problem, c.Mode, Options{Gamma: gamma, Rho: rho, Tolerance: 1e-11}))(t)
	e := c.Problem.NewEvaluator()
	transport := func(xi, x []float64) {
		v, d, misfit := x[:n], x[n:], make([]float64, m)
		if e.Evaluate(v) != nil || e.ApplyAdjoint(xi[:n], floats.SubTo(misfit, e.G, d)) != nil {
			t.Fatal("the model failed")
		}
		floats.AddScaledTo(xi[:n], v, 1/rho, xi[:n])
		for i := range d {
			xi[n+i] = d[i]/rho - (1-rho)/rho*e.G[i]
		}
	}
	for index := range 20 {
		x, xi, jacobian := make([]float64, n+m), make([]float64, n+m), mat.NewDense(n+m, n+m, nil)
		v, d := x[:n], x[n:]
		p := samplertest.Must(s.Propose(v, nil, 1, index))(t) // the prior is standard, so u = v
		for i, g := range s.system.e.G {
			d[i] = rho*s.system.xi[i] + (1-rho)*g
		}
		fd.Jacobian(jacobian, transport, x, &fd.JacobianSettings{Formula: fd.Central})
		transport(xi, x)
		if drawn := slices.Concat(s.system.xi[m:], s.system.xi[:m]); !floats.EqualApprox(xi, drawn, 1e-8) {
			t.Fatalf("the map gives %v, but %v was drawn", xi, drawn)
		}
		target := -floats.Dot(v, v)/2 - math.Pow(floats.Distance(e.G, d, 2), 2)/(2*gamma) - floats.Dot(d, d)/(2*(1-gamma))
		proposal := -floats.Dot(xi, xi)/2 + math.Log(mat.Det(jacobian))
		if want := target - proposal - m*math.Log(gamma*(1-gamma))/2; !(math.Abs(p.LogWeight-want) < 1e-6) {
			t.Errorf("proposal %d has the log weight %v, want %v", index, p.LogWeight, want)
		}
	}
}

// This is the reason for the default.
func TestNoGammaSuitsTheEllipticProblem(t *testing.T) {
	const draws = 200
	c := samplertest.Elliptic(t)
	for _, gamma := range []float64{0, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5} {
		s := samplertest.Must(New(c.Problem, c.Mode, Options{Gamma: gamma}))(t)
		ess := diagnostics.Importance(c.Draw(t, s, draws).LogWeights).ESS
		t.Logf("γ = %v: importance ESS %v of %d", gamma, ess, draws)
		if gamma == 0 && !(ess.X > draws/2) || gamma > 0 && !(ess.X < draws/10) {
			t.Errorf("γ = %v gives an ESS of %v", gamma, ess)
		}
	}
}

func TestSmallNoise(t *testing.T) {
	for _, sigma := range []float64{1e-5, 1e-7} {
		c := samplertest.EllipticAt(t, 41, sigma)
		d := c.Draw(t, samplertest.Must(build(c, 0))(t), 200)
		if ess := diagnostics.Importance(d.LogWeights).ESS; d.Troubled() > 0 || !(ess.X > 100) {
			t.Errorf("σ = %v: ESS %v, with %d troubled solves", sigma, ess, d.Troubled())
		}
	}
}

func TestBadOptions(t *testing.T) {
	c := samplertest.Linear(t, 1, 1)
	for _, options := range []Options{{Gamma: 1}, {Gamma: -0.1}, {Gamma: math.NaN()}, {Rho: 1}, {Rho: -1}} {
		if _, err := New(c.Problem, c.Mode, options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}

func BenchmarkPropose(b *testing.B) { samplertest.Benchmark(b, build, 41, 1e-2) }
