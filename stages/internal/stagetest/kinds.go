package stagetest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/pipeline"
)

// Small is a quick experiment, with more components than one strip holds.
const Small = `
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

// Plain is a line for the top of an experiment that leaves out the default figures.
const Plain = "figure = [{ kind = 'fit' }]\n"

// CheckSampler requires of a sampler, given by settings such as "sampler.kind=rml",
// that it finds a posterior that quadrature gives, and that workers, batches and an
// interruption change no bit of it.
func CheckSampler(t *testing.T, settings ...string) {
	const experiment = Plain + `
model = { kind = "formula", expression = "a + x*tanh(a)" }
data.file = "y.csv"
noise.sigma = 0.6
prior = { names = "a", mean = 1, sd = 0.7 }
sampler = { draws = 2000, chains = 2 }`
	var nodes, weights []float64
	for a := -5.0; a < 7; a += 1e-3 {
		prior, miss := (a-1)/0.7, (a+math.Tanh(a)-2.1)/0.6
		nodes, weights = append(nodes, a), append(weights, math.Exp(-(prior*prior+miss*miss)/2))
	}
	mean, sd := stat.PopMeanStdDev(nodes, weights)

	plain, other := New(t), New(t)
	plain.Options.Jobs, other.Options.Jobs = 1, 3
	plain.Write("y.csv", "x,y\n1,2.1")
	other.Write("y.csv", "x,y\n1,2.1")
	plain.Run(plain.Write("e.toml", experiment), settings...)
	plain.NearMoments("e", []float64{mean}, []float64{sd})

	path := other.Write("e.toml", experiment)
	settings = append(settings, fmt.Sprint("sampler.batch=", int(plain.Column("results/e/summary.csv", "draws")[0]/5.4)))
	other.interrupt(path, settings)
	if ran := other.Run(path, settings...); ran["map"] != 0 || ran["summary"] != 1 {
		t.Errorf("the resumed run ran %v", ran)
	}
	for _, file := range []string{"results/e/summary.csv", "results/e/posterior.csv"} {
		if plain.Read(file) != other.Read(file) {
			t.Errorf("%s depends on how the run was made", file)
		}
	}
}

// interrupt cancels a run once it has finished a second batch or segment.
func (l *Lab) interrupt(path string, settings []string) {
	ctx, cancel := context.WithCancel(l.Context())
	defer cancel()
	options := l.Options
	options.Observer = func(e pipeline.Event) {
		if e.Kind == pipeline.Finished && e.Result.Status == pipeline.Ran && strings.HasSuffix(e.Stage.Name, "/1") {
			cancel()
		}
	}
	if _, err := pipeline.Run(ctx, l.Load(path, settings...).Graph(), l.Store, options); !errors.Is(err, context.Canceled) {
		l.Fatalf("the run was not interrupted: %v", err)
	}
}

// CheckModel requires of an experiment with synthetic data that its model passes
// verify, and that it runs without a warning.
func (l *Lab) CheckModel(experiment string) {
	l.Helper()
	path := l.Write("e.toml", experiment)
	var shown strings.Builder
	if tally := samplertest.Must(l.Load(path).Verify(l.Context(), &shown))(l); tally.Failed > 0 || tally.Passed == 0 {
		l.Errorf("verify gives\n%s", &shown)
	}
	if warnings := l.Warnings(path); warnings != "" {
		l.Errorf("the warnings are\n%s", warnings)
	}
}
