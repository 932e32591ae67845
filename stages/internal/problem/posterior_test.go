package problem_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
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
			l := stagetest.New(t)
			l.Write("line.csv", c.data)
			l.Write("noise.csv", "1,0.8,0.2\n0.8,1,0.4\n0.2,0.4,2")
			l.Run(l.Write("e.toml", c.noise+`
model = { kind = "formula", expression = "a + b*x" }
data.file = "line.csv"
prior = { names = ["a", "b"], mean = [0.5, 2], covariance = [[2, -0.6], [-0.6, 1]] }
sampler.draws = 4000
figure = [{ kind = "fit" }]`))

			var noise, precision, covariance mat.Dense
			var mean, pull mat.VecDense
			l.Check(noise.Inverse(mat.NewDense(3, 3, c.covariance)))
			l.Check(precision.Inverse(priorCovariance))
			mean.MulVec(&precision, priorMean)
			pull.MulVec(&noise, y)
			var projected mat.VecDense
			projected.MulVec(design.T(), &pull)
			mean.AddVec(&mean, &projected)
			covariance.Product(design.T(), &noise, design)
			precision.Add(&precision, &covariance)
			l.Check(covariance.Inverse(&precision))
			mean.MulVec(&covariance, &mean)

			l.NearMoments("e", mean.RawVector().Data, []float64{math.Sqrt(covariance.At(0, 0)), math.Sqrt(covariance.At(1, 1))})
			l.Near("the MAP point", l.Column("results/e/posterior.csv", "map")[1], mean.AtVec(1), 1e-8)
			l.Near("acceptance", l.Column("results/e/summary.csv", "acceptance")[0], 1, 0)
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
			l := stagetest.New(t)
			l.Write("y.csv", "y\n2.1")
			l.Run(l.Write("e.toml", `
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
			l.NearMoments("e", []float64{mean}, []float64{sd})
		})
	}
}

func lognormal(x, mean, sd float64) float64 {
	if x <= 0 {
		return 0
	}
	return math.Exp(-math.Pow((math.Log(x)-mean)/sd, 2)/2) / x
}
