package stages_test

import (
	"encoding/csv"
	"io/fs"
	"maps"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

// source is the module's code, which a test may copy and edit.
var source = sync.OnceValues(func() (fstest.MapFS, error) {
	tree := fstest.MapFS{}
	for _, root := range []string{"internal", "rto", "solvers", "stages"} {
		err := fs.WalkDir(os.DirFS(".."), root, func(name string, _ fs.DirEntry, err error) error {
			if err == nil && slices.Contains([]string{".go", ".s", ".css"}, path.Ext(name)) {
				tree[name] = &fstest.MapFile{}
				tree[name].Data, err = os.ReadFile(filepath.Join("..", name))
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return tree, nil
})

// A lab is a folder with a cache, in which a test runs experiments.
type lab struct {
	testing.TB
	dir     string
	source  fstest.MapFS
	models  []stages.ModelKind
	options pipeline.Options
	store   *pipeline.Store
}

func newLab(t testing.TB, models ...stages.ModelKind) *lab {
	l := &lab{TB: t, dir: t.TempDir(), source: maps.Clone(samplertest.Must(source())(t)), models: models}
	l.store = samplertest.Must(pipeline.Open(filepath.Join(l.dir, "cache")))(t)
	t.Cleanup(func() { l.check(l.store.Close()) })
	return l
}

func (l *lab) check(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

// write makes a file and returns its path.
func (l *lab) write(name, text string) string {
	path := filepath.Join(l.dir, name)
	l.check(os.MkdirAll(filepath.Dir(path), 0o777))
	l.check(os.WriteFile(path, []byte(text), 0o666))
	return path
}

func (l *lab) read(name string) string {
	l.Helper()
	return string(samplertest.Must(os.ReadFile(filepath.Join(l.dir, name)))(l))
}

func (l *lab) program() *stages.Program {
	return samplertest.Must(stages.NewProgram(l.source, "test", l.models...))(l)
}

func (l *lab) load(path string, overrides ...string) *stages.Study {
	l.Helper()
	return samplertest.Must(l.program().Load([]string{path}, overrides))(l)
}

func (l *lab) attempt(study *stages.Study) *pipeline.Outcome {
	l.Helper()
	outcome := samplertest.Must(pipeline.Run(l.Context(), study.Graph(), l.store, l.options))(l)
	l.check(study.Publish(outcome, l.store, l.dir))
	return outcome
}

// run runs an experiment, and counts the stages of each kind that were not cached.
func (l *lab) run(path string, overrides ...string) map[string]int {
	l.Helper()
	study, ran := l.load(path, overrides...), map[string]int{}
	outcome := l.attempt(study)
	l.check(outcome.Err())
	for _, s := range study.Graph().Stages() {
		if outcome.Result(s).Status == pipeline.Ran {
			ran[s.Task.Kind()]++
		}
	}
	return ran
}

// column returns a column of a CSV file, with NaN for what is no number.
func (l *lab) column(name, column string) (values []float64) {
	l.Helper()
	rows := samplertest.Must(csv.NewReader(strings.NewReader(l.read(name))).ReadAll())(l)
	j := slices.Index(rows[0], column)
	if j < 0 {
		l.Fatalf("%s has no column %s: %v", name, column, rows[0])
	}
	for _, row := range rows[1:] {
		x, err := strconv.ParseFloat(row[j], 64)
		if err != nil {
			x = math.NaN()
		}
		values = append(values, x)
	}
	return values
}

func (l *lab) near(what string, got, want, tolerance float64) {
	l.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		l.Errorf("%s is %v, want %v ± %.2g", what, got, want, tolerance)
	}
}

// nearMoments allows 4.5 of the Monte Carlo errors that posterior.csv states.
func (l *lab) nearMoments(experiment string, mean, sd []float64) {
	l.Helper()
	column := func(name string) []float64 { return l.column("results/"+experiment+"/posterior.csv", name) }
	for j := range mean {
		l.near("the mean", column("mean")[j], mean[j], 4.5*column("mcse")[j])
		l.near("the weighted mean", column("weighted_mean")[j], mean[j], 4.5*column("weighted_mcse")[j])
		l.near("the sd", column("sd")[j], sd[j], 4.5*column("mcse_sd")[j])
		l.near("the error of the mean", column("mcse")[j], 0, 0.03*sd[j])
	}
}
