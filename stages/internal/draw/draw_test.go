package draw_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

// Batches and segments are keyed without the diagnostics, which is sound only while
// nothing but a pilot or the tuning behind it uses them.
func TestOnlyPilotsUseTheDiagnostics(t *testing.T) {
	var files []string
	for _, pattern := range []string{"rto/*.go", "rto/*/*.go", "stages/internal/draw/*.go", "stages/internal/problem/*.go", "stages/internal/samplers/*/*.go"} {
		files = append(files, samplertest.Must(filepath.Glob(filepath.Join(stagetest.Root(), pattern)))(t)...)
	}
	pilots := 0
	for _, file := range files {
		if strings.HasSuffix(file, "_test.go") || !bytes.Contains(samplertest.Must(os.ReadFile(file))(t), []byte(`rtolab/rto/diagnostics"`)) {
			continue
		}
		pilots++
		if filepath.Base(file) != "pilot.go" {
			t.Errorf("%s imports the diagnostics; move that use to a file pilot.go that no draw runs", file)
		}
	}
	if pilots == 0 {
		t.Error("pCN's pilot was not found")
	}
}

func TestStripsAndBatchesChangeNoBitOfAField(t *testing.T) {
	for _, settings := range [][]string{
		{"sampler.chains=2"},
		{`model={kind="heat",elements=[9,3]}`, "noise.sigma=3e-7", "sampler.draws=120", "figure=[{kind='fit'}]"},
		{"sampler.kind=pcn", "sampler.draws=2111", "sampler.keep=150", "sampler.chains=2"},
	} {
		l := stagetest.New(t)
		path := l.Write("e.toml", stagetest.Small)
		l.Run(path, settings...)
		want := l.Read("results/e/summary.csv") + l.Read("results/e/posterior.csv")
		if ran := l.Run(path, append(settings, "sampler.batch=37")...); ran["summary"] != 1 {
			t.Errorf("%v: other batches ran %v", settings, ran)
		}
		if l.Read("results/e/summary.csv")+l.Read("results/e/posterior.csv") != want {
			t.Errorf("%v: the results depend on the batches", settings)
		}
	}
}

func TestThinningKeepsTheSummariesOfAllDraws(t *testing.T) {
	for _, kind := range []string{"rto", "nuts"} {
		stagetest.CheckSampler(t, "sampler.kind="+kind, "sampler.draws=4000", "sampler.thin=10")
	}
	l := stagetest.New(t)
	l.Run(l.Write("e.toml", stagetest.Plain+"model.kind = 'toy'\nsampler = { draws = 4000, max_rank = 1 }\nsweep.'sampler.thin' = [1, 20]"))
	for _, name := range []string{"acceptance", "importance_ess", "pareto_k", "log_evidence", "forward_evals", "draws"} {
		both := l.Column("results/e/summary.csv", name)
		l.Near(name, both[1], both[0], 1e-12*math.Abs(both[0]))
	}
	mean, sd := l.Column("results/e/posterior.csv", "weighted_mean"), l.Column("results/e/posterior.csv", "weighted_sd")
	l.Near("the weighted mean", mean[2], mean[0], 1e-12)
	l.Near("the weighted sd", sd[2], sd[0], 1e-3*sd[0]) // the two correct the bias a little differently
	l.Refuses("model.kind = 'toy'\nsampler.thin = 7", "e.toml:2", "multiple")
}
