package stages_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
)

func TestALineHasItsClosedFormPosteriorUnderEveryKindOfNoise(t *testing.T) {
	design, y := mat.NewDense(3, 2, []float64{1, 0, 1, 1, 1, 3}), mat.NewVecDense(3, []float64{1.2, 1.9, 4.4})
	priorMean, priorCovariance := mat.NewVecDense(2, []float64{0.5, 2}), mat.NewDense(2, 2, []float64{2, -0.6, -0.6, 1})
	for name, c := range map[string]struct {
		noise, data string
		covariance  []float64
	}{
		"sigma":  {"noise.sigma = 0.5", "x,y\n0,1.2\n1,1.9\n3,4.4", []float64{.25, 0, 0, 0, .25, 0, 0, 0, .25}},
		"column": {"", "x,y,sigma\n0,1.2,0.1\n1,1.9,1\n3,4.4,2", []float64{.01, 0, 0, 0, 1, 0, 0, 0, 4}},
		"file":   {"noise.covariance = 'noise.csv'", "x,y\n0,1.2\n1,1.9\n3,4.4", []float64{1, .8, .2, .8, 1, .4, .2, .4, 2}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := newLab(t)
			l.write("line.csv", c.data)
			l.write("noise.csv", "1,0.8,0.2\n0.8,1,0.4\n0.2,0.4,2")
			l.run(l.write("e.toml", c.noise+`
model = { kind = "formula", expression = "a + b*x" }
data.file = "line.csv"
prior = { names = ["a", "b"], mean = [0.5, 2], covariance = [[2, -0.6], [-0.6, 1]] }
sampler.draws = 4000
figure = [{ kind = "fit" }]`))

			var noise, precision, covariance mat.Dense
			var mean, pull mat.VecDense
			l.check(noise.Inverse(mat.NewDense(3, 3, c.covariance)))
			l.check(precision.Inverse(priorCovariance))
			mean.MulVec(&precision, priorMean)
			pull.MulVec(&noise, y)
			var projected mat.VecDense
			projected.MulVec(design.T(), &pull)
			mean.AddVec(&mean, &projected)
			covariance.Product(design.T(), &noise, design)
			precision.Add(&precision, &covariance)
			l.check(covariance.Inverse(&precision))
			mean.MulVec(&covariance, &mean)

			l.nearMoments("e", mean.RawVector().Data, []float64{math.Sqrt(covariance.At(0, 0)), math.Sqrt(covariance.At(1, 1))})
			l.near("the MAP point", l.column("results/e/posterior.csv", "map")[1], mean.AtVec(1), 1e-8)
			l.near("acceptance", l.column("results/e/summary.csv", "acceptance")[0], 1, 0)
		})
	}
}

func TestEachPriorMatchesQuadratureInTheUsersVariable(t *testing.T) {
	for prior, density := range map[string]func(float64) float64{
		`kind = "normal", mean = 1, sd = 0.7`:      func(b float64) float64 { return math.Exp(-(b - 1) * (b - 1) / 0.98) },
		`kind = "lognormal", mean = 0.2, sd = 0.5`: func(b float64) float64 { return lognormal(b, 0.2, 0.5) },
		`kind = "uniform", lower = 0, upper = 2`:   func(b float64) float64 { return max(0, math.Copysign(1, b*(2-b))) },
		`kind = "laplace", mean = 1, scale = 0.4`:  func(b float64) float64 { return math.Exp(-math.Abs(b-1) / 0.4) },
		`kind = "laplace", mean = 1, sd = 0.4`:     func(b float64) float64 { return math.Exp(-math.Abs(b-1) * math.Sqrt2 / 0.4) },
	} {
		t.Run(prior, func(t *testing.T) {
			t.Parallel()
			l := newLab(t)
			l.write("y.csv", "y\n2.1")
			l.run(l.write("e.toml", `
model = { kind = "formula", expression = "rate + tanh(rate)" }
data.file = "y.csv"
noise.sigma = 0.6
prior = { names = "rate", start = 0.9, `+prior+` }
sampler = { draws = 10000, batch = 10000 }
figure = [{ kind = "fit" }]`))
			var nodes, weights []float64
			for b := -5 + 5e-4; b < 10; b += 1e-3 {
				miss := (b + math.Tanh(b) - 2.1) / 0.6
				nodes, weights = append(nodes, b), append(weights, density(b)*math.Exp(-miss*miss/2))
			}
			mean, sd := stat.PopMeanStdDev(nodes, weights)
			l.nearMoments("e", []float64{mean}, []float64{sd})
		})
	}
}

func lognormal(x, mean, sd float64) float64 {
	if x <= 0 {
		return 0
	}
	return math.Exp(-math.Pow((math.Log(x)-mean)/sd, 2)/2) / x
}

func TestTheEllipticModeIsTheReferences(t *testing.T) {
	l := newLab(t)
	checks := samplertest.Must(filepath.Abs("../experiments/checks"))(t)
	l.write("reference.csv", (&lab{TB: t, dir: checks}).read("elliptic_posterior.csv"))
	for _, method := range [][]string{nil, {"map.matrix_free=true", "sampler.svd=randomized"}} {
		l.run(filepath.Join(checks, "elliptic_reference.toml"), append(method, "sweep={}", "sampler.draws=5000", "figure=[{kind='fit'}]")...)
		const posterior = "results/elliptic_reference/posterior.csv"
		for j, want := range l.column("reference.csv", "map") {
			l.near("the MAP point", l.column(posterior, "map")[j], want, 2e-6)
			l.near("x", l.column(posterior, "x")[j], l.column("reference.csv", "x")[j], 1e-15)
		}
		l.nearMoments("elliptic_reference", l.column("reference.csv", "mean"), l.column("reference.csv", "sd"))
	}
}

func TestUntrustworthyDrawsAreCalledSo(t *testing.T) {
	formula := func(expression, prior string) []string {
		return []string{"model={kind='formula',expression='" + expression + "'}", "data.file=y.csv", "noise.sigma=1.5", "prior={names='b'," + prior + "}"}
	}
	for warning, settings := range map[string][]string{
		"solves failed":                 {"sampler.max_iterations=1", "noise.sigma=1e-5"},
		"The chain is stuck":            {"sampler.max_rank=0"},
		"has not converged":             {"sampler.kind=pcn", "noise.sigma=1e-6"},
		"The Pareto k":                  {"sampler.kind=rml", "sampler.gamma=0.01", "sampler.draws=200", "model.nodes=21"},
		"MAP search did not converge":   {"map.max_iterations=1"},
		"determinant changed sign":      formula("b + 2*sin(3*b)", "sd=1"),
		"where the model is not finite": formula("b + 0*sqrt(b)", "mean=0.5,sd=1"),
		"":                              {"sampler.draws=2000"},
	} {
		t.Run(warning, func(t *testing.T) {
			t.Parallel()
			l := newLab(t)
			l.write("y.csv", "y\n0.5")
			study := l.load(l.write("e.toml", small), append([]string{"sampler.draws=1000", "sampler.batch=1000", "figure=[]"}, settings...)...)
			outcome := l.attempt(study)
			l.check(outcome.Err())
			warnings := strings.Join(samplertest.Must(study.Summarize(&strings.Builder{}, outcome))(t), "\n")
			if !strings.Contains(warnings, warning) || warning == "" && warnings != "" {
				t.Errorf("the warnings are:\n%s", warnings)
			}
		})
	}
}

func TestReplicatesAreSummarizedByMeanAndStandardError(t *testing.T) {
	l := newLab(t)
	l.run(l.write("e.toml", "replicates = 3\nmodel.kind = 'toy'\nsampler.draws = 200\nsweep.'sampler.max_rank' = [1, 2]\nfigure = [{kind = 'curves'}]"))
	each := l.column("results/e/summary.csv", "acceptance")
	for i := range 2 {
		mean, sd := stat.MeanStdDev(each[3*i:3*i+3], nil)
		l.near("the mean", l.column("results/e/replicates.csv", "acceptance")[i], mean, 1e-15)
		l.near("the standard error", l.column("results/e/replicates.csv", "acceptance_se")[i], sd/math.Sqrt(3), 1e-15)
		if !(sd > 0) {
			t.Error("the replicates are equal")
		}
	}
}
