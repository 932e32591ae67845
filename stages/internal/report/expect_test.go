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
