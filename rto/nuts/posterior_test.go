package nuts_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/rto/nuts"
)

func TestKnownPosteriors(t *testing.T) {
	for name, c := range map[string]*samplertest.Case{
		"linear": samplertest.Linear(t, 6, 4), "linear, low rank": samplertest.Linear(t, 320, 5),
		"bent": samplertest.Bent(t), "walled": samplertest.Walled(t), "elliptic": samplertest.Elliptic(t),
	} {
		t.Run(name, func(t *testing.T) {
			n := len(c.Mean)
			r := run(t, nuts.NewTarget(c.Problem), atMode(t, c), nuts.Options{}, max(1000, 40000/n))
			u, reported := make([]float64, n), make([]float64, n)
			values := make([][]float64, n)
			r.of(func(v []float64) float64 {
				c.Problem.Unwhiten(u, v)
				copy(reported, u)
				if c.Report != nil {
					c.Report(reported, u)
				}
				for j, x := range reported {
					values[j] = append(values[j], x)
				}
				return 0
			})
			var summaries []diagnostics.Summary
			for _, x := range values {
				summaries = append(summaries, diagnostics.Summarize(x))
			}
			if err := c.Compare(summaries); err != nil {
				t.Error(err)
			}
			if (r.undefined > 0) != (name == "walled") {
				t.Errorf("%d trajectories met a wall", r.undefined)
			}
		})
	}
}

func TestAGaussianIsIntegratedExactly(t *testing.T) {
	for _, n := range []int{8, 2000} {
		target, start := field(n, 1e-5, 0)
		if r := run(t, target, start, nuts.Options{Warmup: 100}, 100); !(r.acceptance > 1-1e-6 && r.gradients < 4) {
			t.Errorf("n = %d: the acceptance is %v, at %v gradients a draw", n, r.acceptance, r.gradients)
		}
	}
}

func TestUninformedDirectionsCostNoGradients(t *testing.T) {
	const sigma, bend = 0.3, 0.2
	mean, sd := moments(-8, 8, func(x float64) float64 { return -x*x/2 - bend*bend*x*x*x*x/2/(1+sigma*sigma) })
	var gradients []float64
	for _, n := range []int{301, 1500} {
		target, start := field(n, sigma, bend)
		r := run(t, target, start, nuts.Options{Warmup: 400}, 1000)
		agree(t, "v₀", r.values[0], mean, sd)
		agree(t, "the last v", r.values[n-1], 0, 1)
		gradients = append(gradients, r.gradients)
	}
	if !(gradients[1] < 1.5*gradients[0]) {
		t.Errorf("the gradients for a draw are %v", gradients)
	}
}

// The posterior is thin along (1, 1, 1), 10,000 of its sd from the prior's mean.
func TestWarmupCorrectsAMetricThatIsFarOff(t *testing.T) {
	const sigma, y = 1e-5, 0.1
	unit := 1 / math.Sqrt(3)
	along := func(v []float64) float64 { return unit * (v[0] + v[1] + v[2]) }
	target := function{3, func(g, v []float64) (float64, error) {
		r := (along(v) - y) / sigma
		g[0], g[1], g[2] = unit*r/sigma, unit*r/sigma, unit*r/sigma
		return r * r / 2, nil
	}}
	mode := []float64{y * unit, y * unit, y * unit}
	for name, start := range map[string]rto.Laplace{
		"too wide":      {Centre: mode},
		"off the mode":  fromPrior(3),
		"thin crossway": {Centre: mode, Directions: [][]float64{{1, 0, 0}}, Precisions: []float64{1e10}},
	} {
		t.Run(name, func(t *testing.T) {
			r := run(t, target, start, nuts.Options{}, 2000)
			agree(t, "the observed sum", r.of(func(v []float64) float64 { return (along(v) - y) / sigma }), 0, 1)
			agree(t, "v₀", r.values[0], y*unit, math.Sqrt(2.0/3))
			if !(r.gradients < 5) {
				t.Errorf("a draw takes %v gradients", r.gradients)
			}
		})
	}
}

// Both densities are sharp at the start, v₀ = 0, where the gradient is NaN.
func TestAModeOnAKinkOrAWall(t *testing.T) {
	const rate = 1e4
	for _, n := range []int{2, 301} {
		for _, wall := range []bool{false, true} {
			t.Run(fmt.Sprintf("n=%d,wall=%v", n, wall), func(t *testing.T) {
				target := function{n, func(g, v []float64) (float64, error) {
					if wall && v[0] < 0 {
						return 0, fmt.Errorf("below zero: %w", rto.ErrUndefined)
					}
					clear(g)
					g[0] = rate * v[0] / math.Abs(v[0])
					return rate * math.Abs(v[0]), nil
				}}
				r := run(t, target, fromPrior(n), nuts.Options{}, 8000)
				if wall {
					agree(t, "v₀", r.values[0], 1/rate, 1/rate)
				} else {
					agree(t, "v₀", r.values[0], 0, math.Sqrt2/rate)
				}
				agree(t, "v₁", r.values[1], 0, 1)
			})
		}
	}
}

func TestAGapBetweenWalls(t *testing.T) {
	const width = 0.3
	target := function{2, func(g, v []float64) (float64, error) {
		clear(g)
		if math.Abs(v[0]) > width/2 {
			return math.NaN(), nil
		}
		return 0, nil
	}}
	r := run(t, target, fromPrior(2), nuts.Options{}, 8000)
	agree(t, "v₀", r.values[0], 0, width/math.Sqrt(12))
	agree(t, "v₁", r.values[1], 0, 1)
}

func TestAThinCurvedPosterior(t *testing.T) {
	const sigma = 0.05
	mean, sd := moments(-5, 5, func(x float64) float64 { return -x*x/2 - x*x*x*x/2/(1+sigma*sigma) })
	r := run(t, banana(sigma), fromPrior(2), nuts.Options{Acceptance: 0.99}, 10000)
	agree(t, "v₀", r.values[0], mean, sd)
}

// Eight groups with the effects μ + τ·zⱼ, where μ = 5·v₀ and τ = 4·exp(v₁), are
// each observed once. Given τ the model is linear, so τ's marginal is known.
func TestAFunnel(t *testing.T) {
	const sigma = 10.0
	y := []float64{24, 9, -6, 5, -2, 3, 19, 11}
	target := function{10, func(g, v []float64) (potential float64, _ error) {
		clear(g)
		tau := 4 * math.Exp(v[1])
		for j, z := range v[2:] {
			r := (5*v[0] + tau*z - y[j]) / sigma
			g[0], g[1], g[2+j] = g[0]+5*r/sigma, g[1]+tau*z*r/sigma, tau*r/sigma
			potential += r * r / 2
		}
		return potential, nil
	}}
	mean, sd := moments(-8, 8, func(x float64) float64 {
		variance, sum, squares := sigma*sigma+16*math.Exp(2*x), 0.0, 0.0
		for _, y := range y {
			sum, squares = sum+y, squares+y*y
		}
		common := variance + 8*25
		return -(x*x + 7*math.Log(variance) + math.Log(common) + (squares-25*sum*sum/common)/variance) / 2
	})
	agree(t, "v₁", run(t, target, fromPrior(10), nuts.Options{}, 20000).values[1], mean, sd)
}

func TestTroubleIsReportedAndItsRemedyWorks(t *testing.T) {
	target, start := banana(0.1), fromPrior(2)
	if r := run(t, target, start, nuts.Options{Acceptance: 0.5}, 2000); r.divergent == 0 {
		t.Error("long steps did not diverge")
	}
	if r := run(t, target, start, nuts.Options{MaxDepth: 2}, 200); r.saturated == 0 || r.gradients > 3.001 {
		t.Errorf("at depth 2, %d trajectories were saturated, at %v gradients each", r.saturated, r.gradients)
	}
	if r := run(t, target, start, nuts.Options{Acceptance: 0.98}, 2000); r.divergent+r.saturated > 0 || !(math.Abs(r.acceptance-0.98) < 0.015) {
		t.Errorf("short steps gave %d divergences, %d saturated trees and the acceptance %v", r.divergent, r.saturated, r.acceptance)
	}
}
