package rto_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/formula"
)

// A fit is a formula in x, with a prior for each parameter.
type fit struct {
	expression string
	sigma      float64
	names      []string
	priors     prior.Transform
}

func normal(mean, sd float64) prior.Marginal      { return must(prior.Normal(mean, sd)) }
func lognormal(mean, sd float64) prior.Marginal   { return must(prior.Lognormal(mean, sd)) }
func uniform(lower, upper float64) prior.Marginal { return must(prior.Uniform(lower, upper)) }

const absorption = "320/V*ka/(ka-ke)*(exp(-ke*x) - exp(-ka*x))"

// fits are those on which one start goes wrong. Their data are in testdata/cases.
var fits = map[string]fit{
	"sine_false_mode":   {"A*sin(w*x)", 0.1, []string{"A", "w"}, prior.Transform{lognormal(0, 0.5), uniform(0.5, 2)}},
	"flip_flop":         {absorption, 0.25, []string{"ka", "ke", "V"}, prior.Transform{lognormal(-1, 1.5), lognormal(-1.5, 1.5), lognormal(2, 1.5)}},
	"equal_rates_start": {absorption, 0.25, []string{"ka", "ke", "V"}, prior.Transform{lognormal(-1, 1), lognormal(-1, 1), lognormal(3, 1)}},
	"label_switching": {"a1*exp(-x/t1) + a2*exp(-x/t2)", 0.05, []string{"a1", "t1", "a2", "t2"},
		prior.Transform{lognormal(1, 1), lognormal(0.5, 1.5), lognormal(1, 1), lognormal(0.5, 1.5)}},
	"plateau_start":   {"a*exp(-k*x) + c", 0.2, []string{"a", "k", "c"}, prior.Transform{normal(50, 50), uniform(0, 1), normal(20, 20)}},
	"saddle_start":    {"a*(1-exp(-k*x))", 0.1, []string{"a", "k"}, prior.Transform{normal(0, 10), normal(0, 2)}},
	"kink_at_start":   {"y0 + sqrt(k*max(x-x0, 0))", 0.08, []string{"x0", "y0", "k"}, prior.Transform{uniform(0, 10), normal(0, 2), lognormal(0, 1)}},
	"sigma_too_small": {"a*exp(-k*x)", 0.01, []string{"a", "k"}, prior.Transform{normal(3, 2), lognormal(0, 1)}},
	"at_bound":        {"a*exp(-k*x)", 0.03, []string{"a", "k"}, prior.Transform{normal(3, 2), uniform(0, 0.7)}},
}

func (f fit) model(x []float64) rto.Model {
	columns := []formula.Column{{Name: "x", Values: x}}
	return f.priors.Compose(must(formula.New(must(formula.Parse(f.expression)), f.names, columns, len(x))))
}

func (f fit) problem(x, y []float64) *rto.Problem {
	noise := must(rto.IndependentNoise(slices.Repeat([]float64{f.sigma}, len(y))))
	return must(rto.NewProblem(f.model(x), prior.Standard(len(f.names)), noise, y))
}

func load(t testing.TB, name string) *rto.Problem {
	t.Helper()
	columns := samplertest.ReadColumns(t, "../testdata/cases/"+name+".csv")
	return fits[name].problem(columns[0], columns[1])
}

// sample returns the posterior, with the proposals in the user's parameters.
func (f fit) sample(t *testing.T, p *rto.Problem, options rto.SampleOptions) *rto.Posterior {
	t.Helper()
	posterior := samplertest.Must(rto.Sample(t.Context(), p, options))(t)
	for _, z := range posterior.Proposals {
		f.priors.ToUser(z, z)
	}
	return posterior
}

// The right values come from grid quadrature, or from a tempered particle sampler.
func TestSampleIsRightWhereOneStartIsWrong(t *testing.T) {
	unknown := math.NaN()
	for name, want := range map[string]struct {
		means, sds  []float64
		logEvidence float64
		firstMass   float64
	}{
		"sine_false_mode": {[]float64{1.178, 1.62990}, []float64{0.018, 0.00067}, 49.474, 1},
		"flip_flop":       {[]float64{unknown, unknown, 19.96}, []float64{0, 0, 14.3}, -19.005, 0.603},
		"label_switching": {nil, nil, unknown, 0.5},
		"plateau_start":   {[]float64{75.00, 0.002386, 22.027}, []float64{0.19, 0.000010, 0.047}, unknown, 1},
		"saddle_start":    {[]float64{3.099, 1.018}, []float64{0.047, 0.061}, 2.883, 1},
		"kink_at_start":   {[]float64{3.336, 0.739, 1.706}, []float64{0.113, 0.040, 0.073}, unknown, 1},
	} {
		t.Run(name, func(t *testing.T) {
			got := fits[name].sample(t, load(t, name), rto.SampleOptions{Seed: 1})
			t.Logf("%d starts, masses %.3f, ESS %.0f, %d failed, %d reversed, warnings %d",
				got.Search.Starts, got.Masses, got.ESS, got.Failed, got.Reversed, got.Warnings)
			// Four standard errors, and the two digits to which an sd is known.
			allowed := 4/math.Sqrt(got.ESS) + 0.05
			for j, mean := range want.means {
				if gotMean, gotSD := got.MeanSD(j); !math.IsNaN(mean) {
					near(t, fits[name].names[j], []float64{gotMean, gotSD}, []float64{mean, want.sds[j]}, allowed*want.sds[j])
				}
			}
			if !math.IsNaN(want.logEvidence) {
				near(t, "the log evidence", []float64{got.LogEvidence.Value}, []float64{want.logEvidence}, 4*got.LogEvidence.SE+0.001)
			}
			near(t, "the first mode's mass", got.Masses[:1], []float64{want.firstMass}, 2/math.Sqrt(got.ESS))
			if several := slices.Contains(got.Warnings, rto.SeveralModes); several != (want.firstMass < 1) || got.Search.Incomplete || got.Misfit.Implausible() {
				t.Errorf("the warnings are %q", got.Warnings)
			}
		})
	}
}

// heavy returns the log masses of the peaks that have over 1% of the first's.
func heavy(s *rto.Search) (logMasses []float64) {
	for _, peak := range s.Peaks {
		if peak.Laplace.LogMass > s.Peaks[0].Laplace.LogMass+math.Log(0.01) {
			logMasses = append(logMasses, peak.Laplace.LogMass)
		}
	}
	return logMasses
}

func TestEverySeedAndStartFindsTheSameModes(t *testing.T) {
	for name, f := range fits {
		t.Run(name, func(t *testing.T) {
			p, random := load(t, name), rand.New(rand.NewPCG(1, 2))
			want := heavy(findModes(t, p, rto.SearchOptions{Starts: 200}))
			for seed := range uint64(40) {
				options := rto.SearchOptions{Seed: seed, Workers: 1}
				if seed%2 == 1 {
					options.Start = normals(random, len(f.names))
				}
				got := findModes(t, p, options)
				near(t, "the log masses", heavy(got), want, 1e-3)
				if got.Incomplete {
					t.Errorf("seed %d: the search looks incomplete", seed)
				}
			}
		})
	}
}

func TestTheMisfitTellsFitFromPrior(t *testing.T) {
	x, exact := []float64{1, 2, 3, 4, 5, 6}, []float64{2, 4, 6, 8, 10, 12}
	line := func(belief prior.Marginal) *rto.Problem {
		return fit{"a*x", 0.01, []string{"a"}, prior.Transform{belief}}.problem(x, exact)
	}
	for name, c := range map[string]struct {
		problem *rto.Problem
		want    []rto.Warning
	}{
		"noise too small":         {load(t, "sigma_too_small"), []rto.Warning{rto.PoorFit}},
		"prior far off":           {line(normal(1, 0.1)), []rto.Warning{rto.PriorConflict}},
		"exact data, wide prior":  {line(normal(0, 1e8)), nil},
		"more unknowns than data": {samplertest.EllipticAt(t, 41, 1e-5).Problem, nil},
	} {
		got := samplertest.Must(rto.Sample(t.Context(), c.problem, rto.SampleOptions{Draws: 200, Starts: 1}))(t)
		if !slices.Equal(got.Warnings, c.want) {
			t.Errorf("%s: the misfit %+v gives the warnings %q", name, got.Misfit, got.Warnings)
		}
	}
	// With two degrees of freedom, χ² exceeds x with the probability exp(−x/2).
	mode := rto.Mode{V: []float64{1, 1, 1}, G: []float64{2, 0}}
	near(t, "the p-value", []float64{mode.Misfit().P}, []float64{math.Exp(-3.5)}, 1e-14)
}

func BenchmarkFindModes(b *testing.B) {
	decay, data := fits["sigma_too_small"], samplertest.ReadColumns(b, "../testdata/cases/sigma_too_small.csv")
	decay.sigma = 0.15
	problems := map[string]*rto.Problem{"decay": decay.problem(data[0], data[1])}
	for name := range fits {
		problems[name] = load(b, name)
	}
	for _, name := range slices.Sorted(maps.Keys(problems)) {
		b.Run(name, func(b *testing.B) {
			p, cpu := problems[name], 0.0
			b.ReportAllocs()
			for seed := uint64(0); b.Loop(); seed++ {
				cpu += samplertest.Must(rto.FindModes(b.Context(), p, rto.SearchOptions{Seed: seed, Workers: 1}))(b).CPU.Seconds()
			}
			b.ReportMetric(1e6*cpu/float64(b.N), "cpu-µs/op")
		})
	}
}
