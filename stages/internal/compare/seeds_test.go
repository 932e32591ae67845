package compare_test

import (
	"flag"
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages/internal/compare"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

var seeds = flag.Int("seeds", 0, "measure false alarms on all problems, with this many seeds")

// failures returns what fails when two points are taken for two runs of one experiment.
func failures(before, after compare.Point) (failed []string) {
	before.Swept, after.Swept = nil, nil
	alone := func(p *compare.Point) []*compare.Experiment {
		return []*compare.Experiment{{Points: []*compare.Point{p}}}
	}
	for _, v := range compare.Experiments(alone(&before), alone(&after))[0].Verdicts {
		if v.Outcome == report.Failed {
			failed = append(failed, v.What)
		}
	}
	return failed
}

// rates compares each replicate with each other one. It returns the share of pairs that
// fail, and the share that fail once the second has lost a third of its ESS.
func rates(replicates []*compare.Point) (alarms, caught float64, causes map[string]int) {
	causes = map[string]int{}
	pairs := float64(len(replicates) * (len(replicates) - 1))
	for _, after := range replicates {
		worse := *after
		worse.Values, worse.Moments = maps.Clone(after.Values), nil
		worse.Values[summary.MedianESS] *= 2.0 / 3
		for _, before := range replicates {
			if before == after {
				continue
			}
			if failed := failures(*before, *after); failed != nil {
				alarms += 1 / pairs
				causes[strings.Join(failed, "+")]++
			}
			if failures(*before, worse) != nil {
				caught += 1 / pairs
			}
		}
	}
	return alarms, caught, causes
}

// halfLine is a model that is undefined where some of the proposals fall.
const halfLine = `model = { kind = "formula", expression = "sqrt(a)" }
data.file = "groups.csv"
noise.sigma = 4
map.starts = 1
parameters.a = { kind = "normal", mean = 1, sd = 1 }
`

// problems lists experiments with fixed data. The quick ones run in every test.
var problems = []struct {
	name, settings string
	quick          bool
	caught         float64 // the least share of pairs in which losing a third of the ESS shows
}{
	{"elliptic", "model = { kind = 'elliptic', nodes = 21 }\nnoise.sigma = 1e-5\nsampler.draws = 5000", false, 0.99},
	{"wave", "model = { kind = 'toy', name = 'wave' }\nsampler.draws = 5000", true, 0.8},
	{"curve", "model = { kind = 'toy', name = 'curve' }\nsampler.draws = 5000", false, 0.8},
	{"short", "model = { kind = 'elliptic', nodes = 21 }\nnoise.sigma = 1e-2\nsampler.draws = 400", false, 0},
	{"low", "model = { kind = 'toy', name = 'wave' }\nsampler = { draws = 5000, max_rank = 0 }", true, 0},
	{"lowfield", "model = { kind = 'elliptic', nodes = 21 }\nnoise.sigma = 1e-2\nsampler = { draws = 2500, max_rank = 2 }", false, 0},
	{"pcn", "model = { kind = 'elliptic', nodes = 21 }\nnoise.sigma = 0.1\nsampler = { kind = 'pcn', draws = 20000 }", false, 0},
	{"nuts", "model = { kind = 'elliptic', nodes = 21 }\nnoise.sigma = 0.1\nsampler = { kind = 'nuts', draws = 1000 }", false, 0},
	{"nutstoy", "model = { kind = 'toy', name = 'wave' }\nsampler = { kind = 'nuts', draws = 5000 }", false, 0},
	{"target", "model = { kind = 'toy', name = 'wave' }\nsampler = { draws = 20000, max_rank = 1, target_ess = 1000 }", false, 0},
	{"failures", halfLine + "sampler.draws = 2000", false, 0},
	{"pcnfailures", halfLine + "sampler = { kind = 'pcn', draws = 5000 }", false, 0},
	{"heavy", `model = { kind = "formula", expression = "log(k) + 0.02*k" }
data.file = "groups.csv"
noise.sigma = 2
map.starts = 1
sampler.draws = 2000
parameters.k = { kind = "lognormal", mean = 0, sd = 1.5, by = "g" }`, false, 0},
}

func TestFalseAlarmsAreRareAndALossOfESSIsCaught(t *testing.T) {
	groups := "g,y\n"
	for i := range 20 {
		groups += fmt.Sprintf("g%d,%.1f\n", i, float64(i%5-2)*0.7)
	}
	for _, p := range problems {
		if !p.quick && *seeds == 0 {
			continue
		}
		t.Run(p.name, func(t *testing.T) {
			l := stagetest.New(t)
			l.Write("groups.csv", groups)
			l.Run(l.Write("e.toml", fmt.Sprintf("%sreplicates = %d\ndata.seed = 1\n%s", stagetest.Plain, max(*seeds, 8), p.settings)))
			alarms, caught, causes := rates(samplertest.Must(compare.Read(filepath.Join(l.Dir, "results", "e")))(t).Points)
			t.Logf("false alarms %.2f%% %v, loss caught %.0f%%", 100*alarms, causes, 100*caught)
			if !(alarms < 0.01 && caught >= p.caught) {
				t.Fail()
			}
		})
	}
}
