package export_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

// export runs an experiment and exports its first point.
func export(l *stagetest.Lab, experiment string, options stages.ExportOptions) ([]string, error) {
	l.Run(l.Write("e.toml", stagetest.Plain+experiment))
	results := samplertest.Must(stages.OpenResults(filepath.Join(l.Dir, "results", "e")))(l)
	return results.Export(l.Context(), 0, options)
}

func TestTheExportedChainsHaveTheMeanOfTheSummary(t *testing.T) {
	l := stagetest.New(t)
	samplertest.Must(export(l, "model.kind = 'toy'\nsampler = { draws = 250, batch = 100, chains = 2, max_rank = 1 }", stages.ExportOptions{Stan: true}))(t)
	both := func(column string) []float64 {
		return slices.Concat(l.Column("results/e/point0_draws_1.csv", column), l.Column("results/e/point0_draws_2.csv", column))
	}
	l.Near("the number of draws", float64(len(both("u2"))), 500, 0)
	l.Near("the mean", stat.Mean(both("u2"), nil), l.Column("results/e/posterior.csv", "mean")[1], 1e-14)
	l.Near("the acceptance", stat.Mean(both("accept_stat__"), nil), l.Column("results/e/summary.csv", "acceptance")[0], 1e-14)
}

func TestAFieldIsWrittenWithX1Fastest(t *testing.T) {
	l := stagetest.New(t)
	samplertest.Must(export(l, "model = { kind = 'heat', elements = [6, 4] }\nsampler = { draws = 20, batch = 7 }", stages.ExportOptions{VTK: true}))(t)
	text := l.Read("results/e/point0_kappa.vtk")
	after := func(heading string, count int) []float64 {
		_, rest, _ := strings.Cut(text, heading+"\n")
		numbers := make([]float64, count)
		l.Check(binary.Read(strings.NewReader(rest), binary.BigEndian, numbers))
		return numbers
	}
	scalars := func(name string) []float64 { return after("SCALARS "+name+" double 1\nLOOKUP_TABLE default", 24) }
	column := func(name string) []float64 { return l.Column("results/e/posterior.csv", name) }
	x1, x2, sd, draw := after("X_COORDINATES 6 double", 6), after("Y_COORDINATES 4 double", 4), scalars("sd"), scalars("draw2")
	samplertest.Must(export(l, "model = { kind = 'heat', elements = [6, 4] }\nsampler = { draws = 20, batch = 7 }", stages.ExportOptions{Stan: true}))(t)
	for j := range 24 {
		place := slices.Index(x1, column("x1")[j]) + 6*slices.Index(x2, column("x2")[j])
		l.Near("the sd", sd[place], column("sd")[j], 0)
		l.Near("the tenth draw", draw[place], l.Column("results/e/point0_draws_1.csv", fmt.Sprint("kappa.", j+1))[9], 0)
	}
}

func TestVTKNeedsAField(t *testing.T) {
	_, err := export(stagetest.New(t), "model.kind = 'toy'\nsampler.draws = 10", stages.ExportOptions{VTK: true})
	if err == nil || !strings.Contains(err.Error(), "has no field") {
		t.Errorf("got %v", err)
	}
}

func logNormal(z float64) float64 { return -z * z / 2 }

// With these priors, the standard normal variables are (a − 1)/2, log k and log s.
func TestEverySamplerGivesTheLogDensity(t *testing.T) {
	const (
		problem = `
model = { kind = "formula", expression = "a*exp(-k*x)" }
data.file = "xy.csv"
parameters.a = { mean = 1, sd = 2 }
parameters.k = { kind = "lognormal", sd = 1 }
sampler.draws = 200
sampler.batch = 120
map.starts = 1
`
		known   = "noise.sigma = 0.3\n"
		unknown = "noise.sigma = 's'\nparameters.s = { kind = 'lognormal', sd = 1 }\n"
	)
	l := stagetest.New(t)
	l.Write("xy.csv", "x,y\n0,2.1\n1,1.2\n2,0.4\n")
	for _, settings := range []string{
		known, known + "sampler.max_rank = 0", known + "sampler.max_rank = 1", known + "sampler.thin = 2",
		known + "sampler.adapt = true\nsampler.max_rank = 1",
		known + "sampler.kind = 'rto-dense'", known + "sampler.kind = 'implicit'", known + "sampler.kind = 'rml'",
		known + "sampler.kind = 'pcn'\nsampler.keep = 100\nsampler.burn_in = 0", known + "sampler.kind = 'nuts'",
		unknown, unknown + "sampler.max_rank = 1", unknown + "sampler.kind = 'nuts'",
		unknown + "sampler.max_iterations = 1", // The chain stays at the MAP point, since its first solves fail.
	} {
		for _, path := range samplertest.Must(export(l, problem+settings, stages.ExportOptions{Stan: true}))(t) {
			column := func(name string) []float64 { return l.Column("results/e/"+filepath.Base(path), name) }
			levels, logWeights := slices.Repeat([]float64{0.3}, 200), make([]float64, 200)
			if strings.HasPrefix(settings, unknown) {
				levels = column("s")
			}
			if strings.Contains(path, "proposals") {
				logWeights = column("log_weight__")
			}
			a, k, lp := column("a"), column("k"), column("lp__")
			for i := range lp {
				if math.IsInf(logWeights[i], -1) && math.IsInf(lp[i], -1) {
					continue
				}
				s, want := levels[i], logNormal((a[i]-1)/2)+logNormal(math.Log(k[i]))
				if strings.HasPrefix(settings, unknown) {
					want += logNormal(math.Log(s)) - 3*math.Log(s)
				}
				for x, y := range []float64{2.1, 1.2, 0.4} {
					want += logNormal((a[i]*math.Exp(-k[i]*float64(x)) - y) / s)
				}
				if !(math.Abs(lp[i]-want) < 1e-9*(1+math.Abs(want))) {
					t.Errorf("%s\nrow %d of %s has lp__ = %v, not %v", settings, i, filepath.Base(path), lp[i], want)
					break
				}
			}
		}
	}
}
