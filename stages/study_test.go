package stages_test

import (
	"context"
	"errors"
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
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

type fragile struct {
	Broken bool      `toml:"broken"`
	Unused []float64 `toml:"unused"`
}

func TestAFailedPointIsMarkedBesideTheOthers(t *testing.T) {
	l := stagetest.New(t, stages.Model[fragile]{
		Kind: "fragile", Source: fstest.MapFS{},
		Open: func(_ context.Context, s fragile, _ stages.Data) (rto.Model, error) {
			if s.Broken {
				return nil, errors.New("out of order")
			}
			return toy.Plane(), nil
		},
	})
	l.Write("y.csv", "y\n1\n2\n")
	study := samplertest.Must(l.Program().Load([]string{l.Write("sound.toml", stagetest.Small), l.Write("mixed.toml", `
model.kind = "fragile"
data.file = "y.csv"
noise.sigma = 1
prior.sd = 1
sweep."model.broken" = [false, true]
figure = [{ kind = "marginals" }]
expect = { quantity = "failed", max = 0 }
`)}, nil))(t)
	outcome := l.Attempt(study)
	if err := outcome.Err(); err == nil || !strings.Contains(err.Error(), "mixed/1/map: out of order") {
		t.Errorf("the error is %v", err)
	}
	if rows := strings.Split(l.Read("results/mixed/summary.csv"), "\n"); !strings.HasSuffix(rows[1], ",ok,") || !strings.HasPrefix(rows[2], "1,true,") || !strings.HasSuffix(rows[2], ",failed,mesh: out of order") {
		t.Errorf("summary.csv is\n%s", strings.Join(rows, "\n"))
	}
	if points := l.Column("results/mixed/posterior.csv", "point"); !slices.Equal(points, []float64{0, 0}) {
		t.Errorf("posterior.csv has the points %v", points)
	}
	if verdicts := l.Read("results/mixed/expectations.csv"); strings.Count(verdicts, "passed") != 1 || !strings.Contains(verdicts, "out of order") {
		t.Errorf("expectations.csv is\n%s", verdicts)
	}
	if !strings.Contains(l.Read("results/report.html"), "out of order") || l.Read("figures/mixed_marginals.png") == "" {
		t.Error("the report does not give the cause")
	}
	results := samplertest.Must(stages.OpenResults(filepath.Join(l.Dir, "results", "mixed")))(t)
	samplertest.Must(results.Export(t.Context(), 0, stages.ExportOptions{}))(t)
	if _, err := results.Export(t.Context(), 1, stages.ExportOptions{}); !errors.Is(err, stages.ErrFailedPoint) {
		t.Errorf("exporting the failed point gives %v", err)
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
	l := stagetest.New(b)
	path := l.Write("e.toml", "model.kind = 'toy'\nreplicates = 100\n[sampler]\ndraws = 1000\nbatch = 1")
	program := l.Program()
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
	plan := func(s *stages.Study) { samplertest.Must(pipeline.Plan(s.Graph(), l.Store))(b) }
	each("plan-empty", plan)
	l.Run(path)
	each("plan-cached", plan)
	each("idle-run", func(s *stages.Study) {
		if ran := l.Attempt(s).Count(pipeline.Ran); ran != 0 {
			b.Fatal(ran, "stages ran")
		}
	})
}
