package graph_test

import (
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

// edited is the module's source with a line added to one file.
func edited(t *testing.T, file string) fs.FS {
	tree := fstest.MapFS{}
	source := os.DirFS(stagetest.Root())
	for _, root := range []string{"internal", "pipeline", "rto", "solvers", "stages"} {
		err := fs.WalkDir(source, root, func(name string, _ fs.DirEntry, err error) error {
			if err == nil && slices.Contains([]string{".go", ".s", ".css"}, path.Ext(name)) {
				tree[name] = &fstest.MapFile{}
				tree[name].Data, err = fs.ReadFile(source, name)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if file != "" {
		tree[file] = &fstest.MapFile{Data: []byte("package edited\n")}
	}
	return tree
}

// Each edit adds a file that changes no result, so a stage reruns only if it runs the
// edited package, or shows a time that was measured again.
func TestEditingALayerRerunsExactlyTheStagesThatRunIt(t *testing.T) {
	l := stagetest.New(t)
	l.Source = edited(t, "")
	experiment := l.Write("e.toml", `
model = { kind = "elliptic", nodes = 11 }
noise.sigma = 1
sampler.draws = 200
sweep."sampler.kind" = ["rto", "pcn"]
figure = [{ kind = "bands" }]`)
	l.Run(experiment)
	const (
		page     = "report "                        // names the build, so any edit writes it again
		times    = "timing timings section " + page // show measured times
		drawing  = "batch segment pilot "
		summing  = "chain diagnostics summary preview "
		showing  = "results figure "
		problems = "data mesh map svd "
	)
	for file, want := range map[string]string{
		"rto/edit_test.go":                             "",
		"pipeline/edit.go":                             page,
		"internal/cli/edit.go":                         page,
		"internal/input/datafile/edit.go":              page,
		"stages/internal/experiment/edit.go":           page,
		"stages/internal/graph/edit.go":                page,
		"solvers/heat/edit.go":                         page,
		"rto/rml/edit.go":                              page,
		"internal/render/chart/edit.go":                "figure " + page,
		"stages/internal/figure/edit.go":               "figure " + page,
		"stages/internal/report/edit.go":               "results timings section " + page,
		"stages/internal/summary/edit.go":              summing + showing + times,
		"rto/diagnostics/edit.go":                      "pilot " + summing + showing + times,
		"stages/internal/samplers/rtosampler/edit.go":  "batch " + times,
		"rto/pcn/edit.go":                              "pilot segment " + times,
		"stages/internal/setup/edit.go":                problems + times,
		"solvers/elliptic/edit.go":                     problems + drawing + times,
		"stages/internal/models/ellipticmodel/edit.go": problems + drawing + times,
		"rto/edit.go":                                  problems + drawing + summing + showing + times,
	} {
		l.Source = edited(t, file)
		if ran := slices.Sorted(maps.Keys(l.Run(experiment))); !slices.Equal(ran, slices.Sorted(strings.FieldsSeq(want))) {
			t.Errorf("editing %s ran %v, want %s", path.Dir(file), ran, want)
		}
	}
}

func TestTimesAreThoseOfTheCodeThatRan(t *testing.T) {
	l := stagetest.New(t)
	l.Source = edited(t, "")
	experiment := l.Write("e.toml", stagetest.Small)
	l.Run(experiment)
	results, times := l.Read("results/e/summary.csv"), l.Read("results/e/timing.csv")
	l.Source = edited(t, "solvers/elliptic/edit.go")
	l.Run(experiment)
	if l.Read("results/e/summary.csv") != results || l.Read("results/e/timing.csv") == times {
		t.Error("an edit that changes no result must keep summary.csv and measure timing.csv again")
	}
}
