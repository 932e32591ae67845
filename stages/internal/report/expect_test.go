package report_test

import (
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestExpectationsPassAndFail(t *testing.T) {
	l := stagetest.New(t)
	l.Write("wrong.csv", "mean,sd\n5,1\n5,1\n")
	const study = `
model.kind = "toy"
sampler.draws = 2000
figure = [{ kind = "variables" }]
[[sweep]]
"sampler.max_rank" = [2, 1]
[[sweep]]
"sampler.kind" = "pcn"
"sampler.step" = 1e-4
[[expect]]
`
	const full, truncated, stuck = "\nwhere.sampler.max_rank = 2", "\nwhere.sampler.max_rank = 1", "\nwhere.sampler.kind = 'pcn'"
	for expectation, want := range map[string]stages.Tally{
		"quantity = 'failed'\nmax = 0":                                                 {Passed: 3},
		"quantity = 'rank'\nvalue = 2":                                                 {Passed: 1, Failed: 2}, // pCN's is undefined
		"quantity = 'acceptance'\nmin = 0.9\nwhere.sampler.kind = 'rto'":               {Passed: 1, Failed: 1},
		"quantity = 'acceptance'\nmin = 1" + full:                                      {Failed: 1},
		"quantity = 'acceptance'\nmin = 1\nerrors = 20" + full:                         {Passed: 1},
		"quantity = 'acceptance'\nmax = 0.9\nagainst.sampler.max_rank = 2" + truncated: {Passed: 1},
		"quantity = 'acceptance'\nmin = 0.9\nagainst.sampler.max_rank = 2" + truncated: {Failed: 1},
		"quantity = 'cpu_per_draw'\nmin = 0":                                           {Passed: 3},
		"quantity = 'moments'\nagainst.sampler.max_rank = 2" + truncated:               {Passed: 1},
		"quantity = 'moments'\nagainst.sampler.max_rank = 2" + full:                    {Failed: 1}, // nothing but itself
		"quantity = 'moments'\nagainst.sampler.max_rank = 2" + stuck:                   {Failed: 1},
		"quantity = 'moments'\nreference = 'wrong.csv'" + full:                         {Failed: 1},
		"quantity = 'ess_median'\nmin = 100\nif_converged = true":                      {Passed: 2, Skipped: 1},
		"quantity = 'ess_median'\nmin = 0\nif_converged = true" + stuck:                {Failed: 1, Skipped: 1},
	} {
		s := l.Load(l.Write("e.toml", study+expectation))
		var shown strings.Builder
		if got := samplertest.Must(s.Check(&shown, l.Attempt(s)))(t); got != want {
			t.Errorf("%s\ngave %+v, want %+v\n%s", expectation, got, want, &shown)
		}
	}
}

func TestPosteriorSummariesAreQuantities(t *testing.T) {
	l := stagetest.New(t)
	l.Write("y.csv", "y\n2")
	// The posterior is normal, with mean 2/(1 + σ²) and variance σ²/(1 + σ²).
	const experiment = stagetest.Plain + `
model = { kind = "formula", expression = "tau" }
data.file = "y.csv"
prior = { names = "tau", sd = 1 }
sweep."noise.sigma" = [1, 3]
table = { name = "t", quantities = ["mean(tau)"] }
[[expect]]
where = { "noise.sigma" = 1 }
`
	for expectation, want := range map[string]stages.Tally{
		"quantity = 'mean(tau)'\nvalue = 1":    {Passed: 1},
		"quantity = 'mean(tau)'\nvalue = 1.2":  {Failed: 1},
		"quantity = 'sd(tau)'\nvalue = 0.707":  {Passed: 1},
		"quantity = 'q95(tau)'\nvalue = 2.163": {Passed: 1},
		"quantity = 'q05(tau)'\nmin = 0":       {Failed: 1},
		"quantity = 'q50(tau[2])'\nmin = -9":   {Failed: 1},
	} {
		s := l.Load(l.Write("e.toml", experiment+expectation))
		outcome := l.Attempt(s)
		var shown strings.Builder
		if got := samplertest.Must(s.Check(&shown, outcome))(t); got != want {
			t.Errorf("%s\ngave %+v, want %+v\n%s", expectation, got, want, &shown)
		}
		if samplertest.Must(s.Summarize(&shown, outcome))(t); !strings.Contains(shown.String(), "mean ± sd") {
			t.Errorf("the terminal hides the estimates:\n%s", &shown)
		}
	}
	l.Near("the tabulated mean", l.Column("results/tables/t.csv", "3")[0], 0.2, 0.14)
	l.Refuses(experiment+"quantity = 'mean(tua)'\nmin = 0", "e.toml:10", `"tau"`)
}
