package poissonmodel_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/rtolab/rtolab/solvers/poisson"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestSyntheticDataRunWithoutAWarning(t *testing.T) {
	stagetest.New(t).CheckModel(stagetest.Plain + `
model = { kind = "poisson", elements = 8, truth_elements = 16, prior_mean = 0, prior_sd = 0.3, sensors = [[0.5, 0.5], [0.9, 0.2]] }
sampler = { kind = "nuts", warmup = 200, draws = 1500 }`)
}

// The truth is not symmetric in x1 and x2, so a transposition would show.
func TestResultsHaveX1RunningFastest(t *testing.T) {
	const cell = 2*8 + 5
	config, u := poisson.BenchmarkConfig(), make([]float64, 64)
	config.Elements, u[cell] = 16, 0.5
	l, y := stagetest.New(t), make([]float64, len(config.Points))
	m, err := poisson.New(config)
	l.Check(err)
	l.Check(m.Evaluate(y, u))
	data := "y,x2,x1\n"
	for i, p := range config.Points {
		data += fmt.Sprintf("%v,%v,%v\n", y[i], p.X2, p.X1)
	}
	l.Write("y.csv", data)
	l.Run(l.Write("e.toml", stagetest.Plain+`
model = { kind = "poisson", elements = 16, prior_mean = 0 }
data.file = "y.csv"
noise.sigma = 1e-6
sampler = { kind = "nuts", warmup = 20, draws = 50 }`))
	column := func(name string) []float64 { return l.Column("results/e/posterior.csv", name) }
	l.Near("x1", column("x1")[cell], 5.5/8, 0)
	l.Near("x2", column("x2")[cell], 2.5/8, 0)
	for j, mean := range column("mean") {
		l.Near(fmt.Sprint("κ in cell ", j), mean, math.Exp(u[j]), 1e-3)
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	l := stagetest.New(t)
	l.Refuses("model = { kind = 'poisson', elements = 30 }", "model.elements", "multiple of 8")
	l.Refuses("model = { kind = 'poisson', truth_elements = 100 }", "model.truth_elements", "multiple of 8")
	l.Refuses("model = { kind = 'poisson', sensors = [] }", "model.sensors", "empty")
	l.Refuses("model = { kind = 'poisson', sensors = [[0.5, 1.5]] }", "model.sensors", "outside")
}
