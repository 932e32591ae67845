package hierarchy_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/solvers/formula"
)

func decay(a, k float64) func(float64) float64 {
	return func(x float64) float64 { return a * math.Exp(-k*x) }
}

// The right values come from grid quadrature, and are given to half a unit of
// their last digit.
func TestNoiseAsParameter(t *testing.T) {
	data := samplertest.ReadColumns(t, "../../testdata/cases/noise_as_parameter.csv")
	p := pose(over(data[0], "a", "k", "s"), "a*exp(-k*x)", "s", data[1], normal(3, 2), lognormal(0, 1), lognormal(-4, 1.5))
	c := sample(p, 8000)
	c.check(t, 0, 3.037, 0.132, 3e-4)
	c.check(t, 1, 1.092, 0.080, 3e-4)
	c.check(t, 2, 0.147, 0.030, 3e-4)
	c.checkEvidence(t, 0.154)
	c.checkESS(t, 0.85)
}

func TestPlainProblemWithTruncation(t *testing.T) {
	data := samplertest.ReadColumns(t, "../../testdata/cases/bounds_ignored.csv")
	p := pose(over(data[0], "a", "k", "c"), "a*exp(-k*x) + c", "0.1", data[1], positive(normal(3, 2)), positive(normal(1, 1)), positive(normal(0, 1)))
	posterior := must(rto.Sample(t.Context(), must(p.Plain()), rto.SampleOptions{Draws: 8000}))
	for _, x := range posterior.Proposals {
		p.ToUser(x, x)
	}
	c := &cloud{points: posterior.Proposals, weights: posterior.Weights}
	c.check(t, 0, 2.730, 0.098, 3e-4)
	c.check(t, 1, 1.219, 0.084, 3e-4)
	c.check(t, 2, 0.0155, 0.0145, 3e-5)
}

func TestNoiseThatFollowsTheModel(t *testing.T) {
	x := span(20, 0, 3)
	y := observe(1, x, decay(3, 1), decay(0.45, 1))
	c := sample(pose(over(x, "a", "k", "s"), "a*exp(-k*x)", "s*a*exp(-k*x)", y, lognormal(1, 1), lognormal(0, 1), lognormal(-2, 1)), 8000)
	c.agree(t, quadrature(func(at []float64) (float64, []float64) {
		a, k, s := math.Exp(at[0]), math.Exp(at[1]), math.Exp(at[2])
		return logGauss(at[0], 1, 1) + logGauss(at[1], 0, 1) + logGauss(at[2], -2, 1) + logLikelihood(x, y, decay(a, k), decay(s*a, k)), []float64{a, k, s}
	}, span(35, 0.6, 1.6), span(35, -0.3, 0.3), span(25, -3, -0.7)))
	c.checkESS(t, 0.85)
}

func TestNoiseWithNoParameterOfItsOwn(t *testing.T) {
	x := span(12, 0, 3)
	y := observe(2, x, decay(3, 1), decay(0.3, 1))
	c := sample(pose(over(x, "a"), "a*exp(-x)", "0.1*a*exp(-x)", y, normal(0, 5)), 4000)
	c.agree(t, quadrature(func(at []float64) (float64, []float64) {
		return logGauss(at[0], 0, 5) + logLikelihood(x, y, decay(at[0], 1), decay(0.1*at[0], 1)), slices.Clone(at)
	}, span(200, 2, 5)))
	c.checkESS(t, 0.9)
}

func TestModelWithNoParameters(t *testing.T) {
	x := span(5, 0, 1)
	y := observe(3, x, constant(0), constant(2))
	c := sample(pose(over(x, "s"), "0*x", "s", y, lognormal(0, 1)), 4000)
	c.agree(t, quadrature(func(at []float64) (float64, []float64) {
		return logGauss(at[0], 0, 1) + logLikelihood(x, y, constant(0), constant(math.Exp(at[0]))), []float64{math.Exp(at[0])}
	}, span(200, -3, 5)))
	c.checkESS(t, 0.9)
}

// The data fix only the sum of two variances, so the marginal is bent like an L.
func TestLevelsThatTradeOff(t *testing.T) {
	x := span(60, 0, 1)
	y := observe(4, x, constant(0), constant(1))
	c := sample(pose(over(x, "s", "r"), "0*x", "sqrt(s^2 + r^2)", y, lognormal(-1, 2), lognormal(-1, 2)), 8000)
	c.agree(t, quadrature(func(at []float64) (float64, []float64) {
		s, r := math.Exp(at[0]), math.Exp(at[1])
		return logGauss(at[0], -1, 2) + logGauss(at[1], -1, 2) + logLikelihood(x, y, constant(0), constant(math.Hypot(s, r))), []float64{s, r}
	}, span(150, -10, 1), span(150, -10, 1)))
	c.checkESS(t, 0.7)
}

// bend is a line for a positive a, and a parabola for a negative one.
const bend = "if(a > 0, a*x, -a*x^2)"

func bendAt(a float64) func(float64) float64 {
	return func(x float64) float64 { return max(a*x, -a*x*x) }
}

// With few rows, a mode that fits far worse keeps real mass, at a higher noise.
func TestModesAtDifferentNoiseLevels(t *testing.T) {
	x := span(5, 0.2, 1.4)
	y := observe(5, x, bendAt(2), constant(0.15))
	c := sample(pose(over(x, "a", "s"), bend, "s", y, normal(0, 2), lognormal(-1, 1)), 8000)
	grid := quadrature(func(at []float64) (float64, []float64) {
		s := math.Exp(at[1])
		return logGauss(at[0], 0, 2) + logGauss(at[1], -1, 1) + logLikelihood(x, y, bendAt(at[0]), constant(s)), []float64{at[0], s}
	}, span(400, -5, 5), span(40, -4.5, 2.5))
	c.agree(t, grid)
	c.checkESS(t, 0.8)
	if c.modes != 2 {
		t.Errorf("found %d modes, want 2", c.modes)
	}
}

// At a false mode the fitted noise explains everything, so no misfit shows it.
func TestFalseModeBehindAFittedLevel(t *testing.T) {
	data := samplertest.ReadColumns(t, "../../testdata/cases/sine_false_mode.csv")
	p := pose(over(data[0], "A", "w", "s"), "A*sin(w*x)", "s", data[1], lognormal(0, 0.5), uniform(0.5, 2), uniform(0, 10))
	for seed := range uint64(10) {
		best := must(hierarchy.FindModes(t.Context(), p, rto.SearchOptions{Seed: seed, Workers: 1})).Peaks[0].Mode
		if !(math.Abs(best.U[1]-1.6299) < 1e-3 && best.U[2] < 0.15) {
			t.Errorf("seed %d ends at %v", seed, best.U)
		}
	}
}

// groupsOf binds theta, with one entry for each row, and then the named scalars.
func groupsOf(sigma []float64, names ...string) formula.Binding {
	b, labels := over(sigma, names...), make([]string, len(sigma))
	for i := range labels {
		labels[i] = string(rune('A' + i))
	}
	b.Texts = []formula.TextColumn{formula.NewTextColumn("group", labels)}
	b.Parameters = append(b.Parameters, formula.Parameter{Name: "theta", By: &b.Texts[0]})
	return b
}

// Given the scale, each group's effect is integrated out by itself.
func TestScaleOfAnyFamily(t *testing.T) {
	y := []float64{2.6, 0.4, -0.9, 0.7, 1.5, 0.1}
	sigma := []float64{0.8, 1, 0.6, 1.1, 0.9, 0.7}
	t4 := distuv.StudentsT{Sigma: 1, Nu: 4}
	for name, family := range map[string]struct {
		block    hierarchy.Block
		quantile func(p float64) float64 // with the scale one
		ess      float64
	}{
		"normal":      {normal(0, 1), distuv.UnitNormal.Quantile, 0.9},
		"student":     {student(4, 1), t4.Quantile, 0.5},
		"half normal": {positive(normal(0, 1)), func(p float64) float64 { return distuv.UnitNormal.Quantile((1 + p) / 2) }, 0.5},
		"uniform":     {uniform(0, 1), func(p float64) float64 { return p }, 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			blocks := append([]hierarchy.Block{lognormal(-0.5, 1)}, slices.Repeat([]hierarchy.Block{linked(family.block, -1, 0)}, len(y))...)
			c := sample(pose(groupsOf(sigma, "tau"), "theta", "x", y, blocks...), 6000)
			z := span(401, -6, 6)
			units := make([]float64, len(z))
			for i := range z {
				units[i] = family.quantile(distuv.UnitNormal.CDF(z[i]))
			}
			c.agree(t, quadrature(func(at []float64) (float64, []float64) {
				value, tau := logGauss(at[0], -0.5, 1), math.Exp(at[0])
				for g := range y {
					sum := 0.0
					for i, unit := range units {
						sum += math.Exp(logGauss(z[i], 0, 1) + logGauss(y[g], tau*unit, sigma[g]))
					}
					value += math.Log(sum * (z[1] - z[0]))
				}
				return value, []float64{tau}
			}, span(50, -6, 3)))
			c.checkESS(t, family.ess)
		})
	}
}
