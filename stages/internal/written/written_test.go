package written_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/written"
)

func exists(l *stagetest.Lab, name string) bool {
	_, err := os.Stat(filepath.Join(l.Dir, name))
	return err == nil
}

func TestWhatAnExperimentNoLongerMakesIsRemoved(t *testing.T) {
	l := stagetest.New(t)
	const base = "model.kind = 'toy'\nsampler.draws = 100\n"
	l.Run(l.Write("e.toml", base+`
sweep."noise.sigma" = [1, 2]
figure = [{ kind = "fit", name = "old" }, { kind = "fit", name = "retouched" }]
table = { name = "t" }
expect = { quantity = "failed", max = 0 }`))
	results := samplertest.Must(stages.OpenResults(filepath.Join(l.Dir, "results", "e")))(t)
	for point := range 2 {
		samplertest.Must(results.Export(t.Context(), point, stages.ExportOptions{}))(t)
	}
	l.Write("figures/retouched.svg", "mine now")
	l.Write("results/e/notes.txt", "mine")

	l.Run(l.Write("e.toml", base+"sweep.'noise.sigma' = [1, 3]\nfigure = { kind = 'fit', name = 'new' }"))
	for name, want := range map[string]bool{
		"figures/new.png": true, "figures/old.png": false, "figures/old.pdf": false, "results/tables/t.csv": false,
		"results/e/expectations.csv": false, "figures/retouched.png": false, "figures/retouched.svg": true, "results/e/notes.txt": true,
		"results/e/point0_draws.arrow": true, "results/e/point1_draws.arrow": false,
	} {
		if exists(l, name) != want {
			t.Errorf("%s: exists is %v", name, !want)
		}
	}
}

func TestOneExperimentDoesNotWriteOverAnother(t *testing.T) {
	l := stagetest.New(t)
	const experiment = "model.kind = 'toy'\nsampler.draws = 100\nfigure = { kind = 'fit', name = 'fit' }"
	l.Run(l.Write("a.toml", experiment))
	other := l.Load(l.Write("b.toml", experiment))
	if err := other.CheckOutput(l.Dir); err == nil || !strings.Contains(err.Error(), "belongs to the experiment a") {
		t.Errorf("the error is %v", err)
	}
	l.Check(os.RemoveAll(filepath.Join(l.Dir, "results", "a")))
	l.Check(other.CheckOutput(l.Dir))
}

func TestTheListCannotNameAFileOutsideTheFolder(t *testing.T) {
	l := stagetest.New(t)
	out, files := filepath.Join(l.Dir, "out"), []stored.File{{Path: "figures/a.png", Content: []byte("same")}}
	l.Write("a.png", "same")
	l.Check(written.Publish(out, "e", files, nil))
	name := "out/results/e/" + written.Name
	l.Write(name, strings.Replace(l.Read(name), "figures/a.png", "../a.png", 1))
	l.Check(written.Publish(out, "e", nil, nil))
	if !exists(l, "a.png") {
		t.Error("a file outside the output folder was removed")
	}
}
