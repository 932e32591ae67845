package nuts_test

import (
	"math"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/rto/nuts"
)

// A function is a target.
type function struct {
	n         int
	potential func(gradient, v []float64) (float64, error)
}

func (f function) Dim() int { return f.n }

func (f function) Potential(gradient, v []float64) (float64, error) { return f.potential(gradient, v) }

// fromPrior is the approximation of someone who knows nothing.
func fromPrior(n int) rto.Laplace { return rto.Laplace{Centre: make([]float64, n)} }

func atMode(t testing.TB, c *samplertest.Case) rto.Laplace {
	return rto.NewLaplace(c.Mode, samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t))
}

// A tally describes the steps after warm-up.
type tally struct {
	values                          [][]float64 // whitened, by component
	gradients, acceptance           float64     // means
	divergent, undefined, saturated int
}

func run(t testing.TB, target nuts.Target, start rto.Laplace, options nuts.Options, draws int) tally {
	t.Helper()
	chain := samplertest.Must(nuts.NewChain(target, start, options))(t)
	r := tally{values: make([][]float64, target.Dim())}
	count := func(total *int, happened bool) {
		if happened {
			*total++
		}
	}
	for len(r.values[0]) < draws {
		step := samplertest.Must(chain.Step(t.Context()))(t)
		if step.Warmup {
			continue
		}
		for j, v := range chain.Position() {
			r.values[j] = append(r.values[j], v)
		}
		r.gradients += float64(step.Gradients) / float64(draws)
		r.acceptance += step.Acceptance / float64(draws)
		count(&r.divergent, step.Divergent)
		count(&r.undefined, step.Undefined)
		count(&r.saturated, step.Saturated)
	}
	t.Logf("%.1f gradients a draw, acceptance %.2f, %d divergent, %d undefined, %d saturated, ESS %.0f",
		r.gradients, r.acceptance, r.divergent, r.undefined, r.saturated, diagnostics.ESS(r.values[0]).X)
	return r
}

// of returns a function of each draw.
func (r tally) of(f func(v []float64) float64) (values []float64) {
	v := make([]float64, len(r.values))
	for i := range r.values[0] {
		for j := range v {
			v[j] = r.values[j][i]
		}
		values = append(values, f(v))
	}
	return values
}

// agree checks a mean and an sd to 4 Monte Carlo errors, and that there are enough
// effective draws for that to mean something.
func agree(t *testing.T, name string, draws []float64, mean, sd float64) {
	t.Helper()
	s := diagnostics.Summarize(draws)
	if !(math.Abs(s.Mean-mean) < 4*s.MCSE.X && math.Abs(s.SD-sd) < 4*s.SDMCSE.X && s.ESS.X > 200) {
		t.Errorf("%s = %g ± %g with an ESS of %.0f, want %g ± %g", name, s.Mean, s.SD, s.ESS.X, mean, sd)
	}
}

// moments integrates an unnormalized density by the midpoint rule.
func moments(from, to float64, logDensity func(float64) float64) (mean, sd float64) {
	const points = 20000
	var mass, first, second float64
	for i := range points {
		x := from + (to-from)*(float64(i)+0.5)/points
		w := math.Exp(logDensity(x))
		mass, first, second = mass+w, first+w*x, second+w*x*x
	}
	return first / mass, math.Sqrt(second/mass - first*first/(mass*mass))
}

// banana observes v₁ − v₀² as zero, with the noise level sigma.
func banana(sigma float64) function {
	return function{2, func(g, v []float64) (float64, error) {
		r := (v[1] - v[0]*v[0]) / sigma
		g[0], g[1] = -2*v[0]*r/sigma, r/sigma
		return r * r / 2, nil
	}}
}

// field has n variables, of which the data inform the first eight. With a bend,
// they observe the banana in four pairs.
func field(n int, sigma, bend float64) (function, rto.Laplace) {
	start := fromPrior(n)
	for pair := range 4 {
		direction := make([]float64, n)
		direction[2*pair+1] = 1
		start.Directions, start.Precisions = append(start.Directions, direction), append(start.Precisions, 1+1/(sigma*sigma))
	}
	return function{n, func(g, v []float64) (potential float64, _ error) {
		clear(g)
		for i := 0; i < 8; i += 2 {
			r := (v[i+1] - bend*v[i]*v[i]) / sigma
			g[i], g[i+1] = -2*bend*v[i]*r/sigma, r/sigma
			potential += r * r / 2
		}
		return potential, nil
	}}, start
}
