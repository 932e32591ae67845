// Package stagetest runs experiments for the tests of the stage packages.
package stagetest

import (
	"encoding/csv"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rtolab/rtolab"
	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

// A Lab is a folder with a cache, in which a test runs experiments.
type Lab struct {
	testing.TB
	Dir     string
	Source  fs.FS // of the module, which cache keys hash
	Options pipeline.Options
	Store   *pipeline.Store
	models  []stages.ModelKind
}

// Root returns the module's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// New returns an empty Lab, whose program also has the given models.
func New(t testing.TB, models ...stages.ModelKind) *Lab {
	l := &Lab{TB: t, Dir: t.TempDir(), models: models}
	l.Store = samplertest.Must(pipeline.Open(filepath.Join(l.Dir, "cache")))(t)
	t.Cleanup(func() { l.Check(l.Store.Close()) })
	return l
}

// Check ends the test at an error.
func (l *Lab) Check(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

// Write makes a file and returns its path.
func (l *Lab) Write(name, text string) string {
	path := filepath.Join(l.Dir, name)
	l.Check(os.MkdirAll(filepath.Dir(path), 0o777))
	l.Check(os.WriteFile(path, []byte(text), 0o666))
	return path
}

// Read returns the content of a file.
func (l *Lab) Read(name string) string {
	l.Helper()
	return string(samplertest.Must(os.ReadFile(filepath.Join(l.Dir, name)))(l))
}

// Program returns the program under test.
func (l *Lab) Program() *stages.Program {
	if l.Source == nil {
		return samplertest.Must(rtolab.NewProgram(l.models...))(l)
	}
	return samplertest.Must(stages.NewProgram(l.Source, "test", l.models...))(l)
}

// Load reads an experiment, which must be valid.
func (l *Lab) Load(path string, overrides ...string) *stages.Study {
	l.Helper()
	return samplertest.Must(l.Program().Load([]string{path}, overrides))(l)
}

// Attempt runs and publishes a study, whose stages may fail.
func (l *Lab) Attempt(study *stages.Study) *pipeline.Outcome {
	l.Helper()
	samplertest.Must(study.Measure(l.Context(), l.Store, l.Options))(l)
	outcome := samplertest.Must(pipeline.Run(l.Context(), study.Graph(), l.Store, l.Options))(l)
	l.Check(study.Publish(outcome, l.Store, l.Dir))
	return outcome
}

// Run runs an experiment, and counts the stages of each kind that were not cached.
func (l *Lab) Run(path string, overrides ...string) map[string]int {
	l.Helper()
	study, ran := l.Load(path, overrides...), map[string]int{}
	outcome := l.Attempt(study)
	l.Check(outcome.Err())
	for _, s := range study.Graph().Stages() {
		if outcome.Result(s).Status == pipeline.Ran {
			ran[s.Task.Kind()]++
		}
	}
	return ran
}

// Column returns a column of a CSV file, with NaN for what is no number.
func (l *Lab) Column(name, column string) (values []float64) {
	l.Helper()
	reader := csv.NewReader(strings.NewReader(l.Read(name)))
	reader.Comment = '#'
	rows := samplertest.Must(reader.ReadAll())(l)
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

// Near fails the test unless got is within the tolerance of want.
func (l *Lab) Near(what string, got, want, tolerance float64) {
	l.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		l.Errorf("%s is %v, want %v ± %.2g", what, got, want, tolerance)
	}
}

// NearMoments allows 4.5 of the Monte Carlo errors that posterior.csv states.
func (l *Lab) NearMoments(experiment string, mean, sd []float64) {
	l.Helper()
	column := func(name string) []float64 { return l.Column("results/"+experiment+"/posterior.csv", name) }
	for j := range mean {
		l.Near("the mean", column("mean")[j], mean[j], 4.5*column("mcse")[j])
		if weighted := !math.IsNaN(l.Column("results/"+experiment+"/summary.csv", "importance_ess")[0]); weighted {
			l.Near("the weighted mean", column("weighted_mean")[j], mean[j], 4.5*column("weighted_mcse")[j])
		}
		l.Near("the sd", column("sd")[j], sd[j], 4.5*column("mcse_sd")[j])
		l.Near("the error of the mean", column("mcse")[j], 0, 0.03*sd[j])
	}
}

// Warnings runs an experiment and returns its warnings, one on each line.
func (l *Lab) Warnings(path string, overrides ...string) string {
	l.Helper()
	study := l.Load(path, overrides...)
	outcome := l.Attempt(study)
	l.Check(outcome.Err())
	return strings.Join(append(study.Notes(), samplertest.Must(study.Summarize(io.Discard, outcome))(l)...), "\n")
}

// Refuses requires that an experiment is refused, in a message with all the words.
func (l *Lab) Refuses(experiment string, words ...string) {
	l.Helper()
	_, err := l.Program().Load([]string{l.Write("e.toml", experiment)}, nil)
	for _, want := range words {
		if err == nil || !strings.Contains(err.Error(), want) {
			l.Errorf("%s\ngave: %v\nwant: %s", experiment, err, want)
		}
	}
}
