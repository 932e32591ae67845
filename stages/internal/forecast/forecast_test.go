package forecast_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func plan(l *stagetest.Lab, study *stages.Study) []pipeline.Step {
	return samplertest.Must(pipeline.Plan(study.Graph(), l.Store))(l)
}

// worded matches the reasons that say nothing of a task's fields.
var worded = regexp.MustCompile(`^(?:new|upstream [a-z ]+: \w+|[^:]+ changed|(?:seed|(?:model|noise|data|prior|parameters|derived|map|sampler)(?:\.\w+)+): .+ → .+)$`)

func TestARerunIsExplainedInTheUsersKeys(t *testing.T) {
	const formula = `
model = { kind = "formula", expression = "a*x + tau" }
data.file = "d.csv"
noise.sigma = 0.5
sampler.draws = 200
map.starts = 2
parameters = { a = { kind = "normal", mean = 0, sd = 2 }, tau = { kind = "normal", mean = 0, sd = 1 } }
derived.twice = "2*a"
expect = [{ quantity = "failed", max = 0 }]
`
	const field = "model = { kind = 'elliptic', nodes = 11 }\nsampler = { kind = 'pcn', draws = 400, step = 0.1 }\nsweep.noise.sigma = [0.1, 0.2]\n"
	// Each edit has what is said with the earlier results at hand, and without them.
	for experiment, edits := range map[string]map[string][2]string{
		formula: {
			"noise.sigma=0.25":                    {"noise.sigma: 0.5 → 0.25", "noise.sigma: 0.5 → 0.25"},
			"sampler.draws=400":                   {"sampler.draws: 200 → 400", "sampler.draws"},
			"sampler.chains=2":                    {"sampler.chains: 1 → 2", "sampler.chains"},
			"sampler.thin=2":                      {"sampler.thin: 1 → 2", "sampler.draws"},
			"sampler.batch=50":                    {"sampler.batch: 1000 → 50", "sampler.draws"},
			"sampler.target_ess=100":              {"sampler.target_ess: 0 → 100", "sampler.target_ess"},
			"sampler.kind=nuts":                   {"sampler.kind: rto → nuts", "new"},
			"sampler.max_rank=1":                  {"sampler.max_rank: unset → 1", "sampler.max_rank"},
			"sampler.svd=randomized":              {"sampler.svd: dense → randomized", "sampler"},
			"seed=2":                              {"seed: 1 → 2", "seed"},
			"map.starts=3":                        {"map.starts: 2 → 3", "map.starts: 2 → 3"},
			"parameters.tau.sd=3":                 {"parameters.tau.sd: 1 → 3", "parameters.tau.sd: 1 → 3"},
			"parameters.tau.lower=0":              {"parameters.tau.lower: unset → 0", "parameters.tau.lower"},
			"parameters.tau=1":                    {"parameters.tau: unset → 1", "parameters"},
			"derived.twice='a+a'":                 {"derived.twice: 2*a → a+a", "[derived] changed"},
			"model.expression='a*x - tau'":        {"model.expression: a*x + tau → a*x - tau", "model.expression"},
			"data.y='2*y'":                        {"data.y: ", "the data file d.csv changed"},
			"data.file=other.csv":                 {"data.file: d.csv → other.csv", "the data file other.csv changed"},
			"expect=[{quantity='failed', max=1}]": {"[[expect]] changed", "[[expect]] changed"},
			"title=Other":                         {"the title", "the title"},
			"replicates=2":                        {"the points of the sweep changed", "new"},
		},
		field: {
			"model.nodes=21":               {"model.nodes: 11 → 21", "model.nodes: 11 → 21"},
			"data.seed=5":                  {"data.seed: ", "the seed of the data changed"},
			"sampler.draws=800":            {"sampler.draws: 400 → 800", "sampler.draws"},
			"sampler.step=0.2":             {"sampler.step: 0.1 → 0.2", "sampler.step: 0.1 → 0.2"},
			"sweep.noise.sigma=[0.1, 0.3]": {"noise.sigma: 0.2 → 0.3", "noise.sigma: 0.2 → 0.3"},
		},
	} {
		l := stagetest.New(t)
		l.Write("d.csv", "x,y\n1,1\n2,3\n")
		l.Write("other.csv", "x,y\n1,1\n2,4\n")
		path := l.Write("e.toml", experiment)
		l.Run(path)
		for edit, wants := range edits {
			study := l.Load(path, edit)
			for i, out := range []string{l.Dir, t.TempDir()} {
				steps, all := plan(l, study), ""
				study.Explain(steps, out)
				for _, step := range steps {
					for _, reason := range step.Reasons {
						all += step.Stage.Name + ": " + reason + "\n"
						if !worded.MatchString(reason) {
							t.Errorf("%s: %s: %q is not in the user's words", edit, step.Stage.Name, reason)
						}
					}
				}
				if !strings.Contains(all, wants[i]) {
					t.Errorf("%s: want %q in\n%s", edit, wants[i], all)
				}
			}
		}
	}
}

func TestTheEstimateOfDiskIsCloseAndLeavesOutWhatIsCached(t *testing.T) {
	for _, sampler := range []string{"draws = 2000", "draws = 2000, thin = 4", "kind = 'pcn', draws = 4000, step = 0.1"} {
		l := stagetest.New(t)
		study := l.Load(l.Write("e.toml", stagetest.Plain+"model = { kind = 'elliptic', nodes = 161 }\nmap.starts = 1\nsampler = { "+sampler+" }"))
		before := study.Estimate(plan(l, study), 1)
		outcome, stored := l.Attempt(study), 0.0
		for _, stage := range study.Graph().Stages() {
			stored += float64(outcome.Entry(stage).Size())
		}
		l.Near(sampler+": the estimate over the truth", before.Bytes/stored, 1, 0.25)
		if after := study.Estimate(plan(l, study), 1); before.UpperBound || before.CertainBytes != before.Bytes || after != (stages.Estimate{}) {
			t.Errorf("%s: %+v before the run, and %+v after it", sampler, before, after)
		}
	}
}

func TestOpenChoicesGiveAnUpperBound(t *testing.T) {
	l := stagetest.New(t)
	path := l.Write("e.toml", "model = { kind = 'elliptic', nodes = 641 }\nsampler.draws = 200000")
	plain := l.Load(path).Estimate(nil, 1)
	l.Near("the size of 200,000 draws", plain.Bytes/(8*641*200000), 1.1, 0.1)
	for edit, certain := range map[string]float64{"sampler.kind=auto": 1, "sampler.target_ess=100": 0} {
		e := l.Load(path, edit).Estimate(nil, 1)
		l.Near(edit+": the bound", e.Bytes/plain.Bytes, 1, 0.1)
		l.Near(edit+": the certain part", e.CertainBytes/plain.Bytes, certain, 0.1)
		if !e.UpperBound {
			t.Errorf("%s is not called an upper bound", edit)
		}
	}
}
