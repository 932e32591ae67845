package stages_test

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/toy"
	"github.com/rtolab/rtolab/stages"
)

// small has more components than one strip holds.
const small = `
[model]
kind = "elliptic"
nodes = 81
[noise]
sigma = 1e-2
[sampler]
draws = 300
batch = 100
[[figure]]
kind = "bands"
`

func TestWorkersBatchesAndResumptionChangeNoBit(t *testing.T) {
	for name, settings := range map[string][]string{
		"rto":      {"sampler.chains=2"},
		"heat":     {`model={kind="heat",elements=[9,3]}`, "noise.sigma=3e-7", "sampler.draws=120", "figure=[]"},
		"pcn":      {"sampler.kind=pcn", "sampler.draws=2111", "sampler.keep=150", "sampler.chains=2"},
		"implicit": {"sampler.kind=implicit"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			plain, other := newLab(t), newLab(t)
			plain.options.Jobs, other.options.Jobs = 1, 3
			plain.run(plain.write("e.toml", small), settings...)

			path, settings := other.write("e.toml", small), append(settings, "sampler.batch=37")
			ctx, cancel := context.WithCancel(t.Context())
			interrupted := other.options
			interrupted.Observer = func(e pipeline.Event) {
				if e.Kind == pipeline.Finished && strings.HasSuffix(e.Stage.Name, "/1") {
					cancel()
				}
			}
			if _, err := pipeline.Run(ctx, other.load(path, settings...).Graph(), other.store, interrupted); !errors.Is(err, context.Canceled) {
				t.Fatalf("the run was not interrupted: %v", err)
			}
			if ran := other.run(path, settings...); ran["map"] != 0 || ran["summary"] != 1 {
				t.Errorf("the resumed run ran %v", ran)
			}
			for _, file := range []string{"results/e/summary.csv", "results/e/posterior.csv"} {
				if plain.read(file) != other.read(file) {
					t.Errorf("%s differs", file)
				}
			}
		})
	}
}

func TestOnlyWhatASettingAffectsRunsAgain(t *testing.T) {
	l := newLab(t)
	path := l.write("e.toml", small)
	l.run(path)
	for _, c := range []struct {
		set                      string
		data, mode, svd, batches int
	}{
		{"sampler.draws=500", 0, 0, 0, 2},
		{"sampler.threshold=1", 0, 0, 0, 3},
		{"sampler.step=0.5", 0, 0, 0, 0},       // pCN's
		{"sampler.tolerance=1e-6", 0, 0, 0, 0}, // the default
		{"slurm.partition=long", 0, 0, 0, 0},
		{"model.nodes=41", 0, 1, 1, 3},
		{"noise.sigma=0.1", 1, 1, 1, 3},
	} {
		ran := l.run(path, c.set)
		if ran["data"] != c.data || ran["map"] != c.mode || ran["svd"] != c.svd || ran["batch"] != c.batches {
			t.Errorf("%s ran %v", c.set, ran)
		}
	}
	reworded := "# Another folder, order and spelling.\nsampler = { batch = 1e2, draws = 300.0, kind = 'rto' }\nnoise.sigma = 0.01\nfigure = [{ kind = 'bands' }]\n[model]\r\nnodes = 81\r\nkind = 'elliptic'"
	if ran := l.run(l.write("elsewhere/e.toml", reworded)); len(ran) != 0 {
		t.Errorf("rewording the file ran %v", ran)
	}
}

func TestDataFilesEnterKeysByTheirBytes(t *testing.T) {
	l := newLab(t)
	path := l.write("e.toml", small+"[data]\nfile = 'a.csv'")
	l.write("a.csv", "x,y\n0.25,1.7\n0.613,1.5\n")
	l.run(path)
	l.write("b.csv", l.read("a.csv"))
	if ran := l.run(path, "data.file=b.csv"); ran["data"] != 0 {
		t.Errorf("a copy of the file ran %v", ran)
	}
	l.write("a.csv", "\ufeffY;X\r\n1,7;0,25\r\n1,5;0,613\r\n")
	if ran := l.run(path); ran["data"] != 1 || ran["map"] != 0 {
		t.Errorf("the same numbers, saved another way, ran %v", ran)
	}
	l.write("a.csv", "x,y\n0.25,1.7\n0.613,1.51\n")
	if ran := l.run(path); ran["batch"] != 3 {
		t.Errorf("another number ran %v", ran)
	}
}

func TestEditingCodeRerunsTheStagesThatUseIt(t *testing.T) {
	l := newLab(t)
	path := l.write("e.toml", small)
	l.run(path)
	// Each page names the build, so any edit writes it again.
	for file, want := range map[string][]string{
		"solvers/heat/model.go":               {"report"},
		"rto/rml/rml.go":                      {"report"},
		"rto/mode_test.go":                    nil,
		"internal/render/chart/axis.go":       {"figure", "report"},
		"stages/internal/figure/posterior.go": {"figure", "report"},
		"solvers/elliptic/model.go":           {"batch", "data", "map", "mesh", "report", "svd"},
		"stages/internal/summary/measures.go": {"diagnostics", "report", "summary", "timing"},
	} {
		original, ok := l.source[file]
		if !ok {
			t.Fatal("there is no", file)
		}
		l.source[file] = &fstest.MapFile{Data: append(slices.Clone(original.Data), "\nvar edited = 1\n"...)}
		if ran := slices.Sorted(maps.Keys(l.run(path))); !slices.Equal(ran, want) {
			t.Errorf("editing %s ran %v, want %v", file, ran, want)
		}
		l.source[file] = original
	}
}

func TestEqualStagesInTwoExperimentsRunOnce(t *testing.T) {
	l := newLab(t)
	paths := []string{
		l.write("a.toml", small+"[sweep]\n'model.nodes' = [41, 81]"),
		l.write("b.toml", small+"[sweep]\n'sampler.threshold' = [0, 1, 10]"),
	}
	counts := map[string]int{}
	for _, s := range samplertest.Must(l.program().Load(paths, nil))(t).Graph().Stages() {
		counts[s.Task.Kind()]++
	}
	if counts["data"] != 1 || counts["map"] != 2 || counts["svd"] != 2 || counts["chain"] != 4 {
		t.Errorf("the graph has %v", counts)
	}
}

func TestConfigsThatDifferOnlyInTypeAreDifferentModels(t *testing.T) {
	l := newLab(t)
	l.write("y.csv", "y\n1\n")
	study := l.load(l.write("e.toml", `
model = { kind = "umbridge", url = "http://127.0.0.1:1", version = "1" }
data.file = "y.csv"
noise.sigma = 1
prior = { names = "a", sd = 1 }
sweep = { "model.config.level" = [1, "1"], seed = [1, 2], zip = ["model.config.level", "seed"] }`))
	searches := 0
	for _, s := range study.Graph().Stages() {
		if s.Task.Kind() == "map" {
			searches++
		}
	}
	if searches != 2 {
		t.Errorf("%d MAP searches, want 2", searches)
	}
}

type fragile struct {
	Broken bool      `toml:"broken"`
	Unused []float64 `toml:"unused"`
}

func TestAFailedPointStopsOnlyItsDependents(t *testing.T) {
	l := newLab(t, stages.Model[fragile]{
		Kind: "fragile", Source: fstest.MapFS{},
		Open: func(_ context.Context, s fragile, _ stages.Data) (rto.Model, error) {
			if s.Broken {
				return nil, errors.New("out of order")
			}
			return toy.Plane(), nil
		},
	})
	l.write("y.csv", "y\n1\n2\n")
	study := samplertest.Must(l.program().Load([]string{l.write("sound.toml", small), l.write("mixed.toml", `
model.kind = "fragile"
data.file = "y.csv"
noise.sigma = 1
prior.sd = 1
sweep."model.broken" = [false, true]
figure = [{ kind = "marginals", where = { "model.broken" = false } }]
`)}, nil))(t)
	outcome := l.attempt(study)
	if err := outcome.Err(); err == nil || !strings.Contains(err.Error(), "mixed/1/map: out of order") {
		t.Errorf("the error is %v", err)
	}
	for file, want := range map[string]bool{
		"results/sound/report.html": true, "figures/mixed_marginals.png": true,
		"results/mixed/summary.csv": false, "results/mixed/manifest.json": false,
	} {
		if _, err := os.Stat(filepath.Join(l.dir, file)); (err == nil) != want {
			t.Errorf("%s: %v", file, err)
		}
	}
	var summary strings.Builder
	samplertest.Must(study.Summarize(&summary, outcome))(t)
	if !strings.Contains(summary.String(), "mixed: 1 of 2 points finished") {
		t.Errorf("the summary is\n%s", &summary)
	}
}

// BenchmarkHundredThousandStages plans a real experiment of that size, and runs
// it with nothing to do. Filling its cache first takes some minutes.
func BenchmarkHundredThousandStages(b *testing.B) {
	l := newLab(b)
	path := l.write("e.toml", "model.kind = 'toy'\nreplicates = 100\n[sampler]\ndraws = 1000\nbatch = 1")
	program := l.program()
	each := func(name string, do func(*stages.Study)) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				study := samplertest.Must(program.Load([]string{path}, nil))(b)
				do(study)
				b.ReportMetric(float64(len(study.Graph().Stages())), "stages")
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
		})
	}
	plan := func(s *stages.Study) { samplertest.Must(pipeline.Plan(s.Graph(), l.store))(b) }
	each("plan-empty", plan)
	l.run(path)
	each("plan-cached", plan)
	each("idle-run", func(s *stages.Study) {
		if ran := l.attempt(s).Count(pipeline.Ran); ran != 0 {
			b.Fatal(ran, "stages ran")
		}
	})
}
