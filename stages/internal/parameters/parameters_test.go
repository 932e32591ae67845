package parameters_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
	"github.com/rtolab/rtolab/stages/model"
)

// lab has two small cases, and a table with pupils in classes.
func lab(t *testing.T) *stagetest.Lab {
	l := stagetest.New(t, model.Kind{Name: "copy", New: func() model.Settings { return &copying{} }})
	for _, name := range []string{"noise_as_parameter.csv", "bounds_ignored.csv"} {
		l.Write(name, string(samplertest.Must(os.ReadFile(filepath.Join(stagetest.Root(), "testdata", "cases", name)))(t)))
	}
	l.Write("pupils.csv", "pupil,class,x,err,y\nann,A,-1,0.5,1.2\nbob,A,2,1,2.9\ncid,B,1,0.5,-0.7\n")
	return l
}

// copying observes its three parameters, and has no derivatives.
type copying struct{}

func (c *copying) Open(context.Context, model.Design) (rto.Model, error) { return c, nil }
func (*copying) Dims() (n, m int)                                        { return 3, 3 }

func (*copying) Evaluate(y, u []float64) error {
	copy(y, u)
	return nil
}

func experiment(expression, data, sigma, rest string) string {
	return fmt.Sprintf("[model]\nkind = 'formula'\nexpression = %q\n[data]\nfile = '%s.csv'\n[noise]\nsigma = %s\n%s\n", expression, data, sigma, rest)
}

func wantNames(l *stagetest.Lab, names ...string) {
	l.Helper()
	rows := slices.DeleteFunc(strings.Split(l.Read("results/e/posterior.csv"), "\n"), func(row string) bool { return row == "" || row[0] == '#' })[1:]
	for j, name := range names {
		if len(rows) != len(names) || !slices.Contains(strings.Split(rows[j], ","), name) {
			l.Fatalf("the rows are %q, want %q", rows, names)
		}
	}
}

const decay = `[parameters]
a = { mean = 3, sd = 2 }
k = { kind = "lognormal", sd = 1 }
s = { kind = "lognormal", mean = -4, sd = 1.5 }
`

// The right values of the two cases come from quadrature.
func TestUnknownNoise(t *testing.T) {
	const prior = "[prior]\nnames = ['a', 'k', 's']\nkind = ['normal', 'lognormal', 'lognormal']\nmean = [3, 0, -4]\nsd = [2, 1, 1.5]\n"
	for _, c := range []struct{ priors, sampler string }{{decay, "rto"}, {decay, "nuts"}, {prior, "rto"}} {
		l := lab(t)
		path := l.Write("e.toml", experiment("a*exp(-k*x)", "noise_as_parameter", "'s'", c.priors+"[derived]\ntwice = '2*s'"))
		if warnings := l.Warnings(path, "sampler.kind="+c.sampler, "sampler.draws=4000"); warnings != "" {
			t.Error(warnings)
		}
		wantNames(l, "a", "k", "s", "twice")
		l.NearMoments("e", []float64{3.037, 1.092, 0.147, 0.294}, []float64{0.132, 0.080, 0.030, 0.060})
		if c.sampler == "rto" {
			l.Near("the log evidence", l.Column("results/e/summary.csv", "log_evidence")[0], 0.154, 0.015)
		}
	}
}

func TestTruncation(t *testing.T) {
	l := lab(t)
	l.Run(l.Write("e.toml", experiment("a*exp(-k*x) + c", "bounds_ignored", "0.1", `[parameters]
a = { mean = 3, sd = 2, lower = 0 }
k = { mean = 1, sd = 1, lower = 0, start = 2 }
c = { sd = 1, lower = 0, upper = inf }`)), "sampler.draws=8000")
	l.NearMoments("e", []float64{2.730, 1.219, 0.0155}, []float64{0.098, 0.084, 0.0145})
}

// With useless data the posterior is the prior, whose moments are known.
func TestEachKindHasItsKeys(t *testing.T) {
	l := lab(t)
	l.Run(l.Write("e.toml", experiment("0*(a + b + c + d + e + f + g)", "pupils", "1", `[parameters]
a = { kind = "uniform", lower = 1, upper = 4 }
b = { kind = "loguniform", lower = 1, upper = 2 }
c = { kind = "exponential", rate = 4 }
d = { kind = "gamma", shape = 4, scale = "half" }
e = { kind = "laplace", location = 1, sd = 2 }
f = { kind = "student_t", df = 10, mean = 3, scale = 2 }
g = { kind = "cauchy", scale = 1, lower = -1, upper = 1 }
half = 0.5`)), "sampler.draws=4000")
	l.NearMoments("e", []float64{2.5, 1 / math.Ln2, 0.25, 2, 1, 3, 0},
		[]float64{math.Sqrt(0.75), math.Sqrt(1.5/math.Ln2 - 1/(math.Ln2*math.Ln2)), 0.25, 1, 2, math.Sqrt(5), math.Sqrt(4/math.Pi - 1)})
}

func TestNestedLabels(t *testing.T) {
	l := lab(t)
	l.Run(l.Write("e.toml", experiment("theta + 0*x^n", "pupils", "'2*err/n'", `[parameters]
theta = { mean = "mu", sd = 1, by = "pupil" }
mu = { sd = 2, by = "class" }
n = 2
[derived]
shifted = "mu + n"
gap = "shifted[A] - shifted[B]"`)), "sampler.draws=4000")
	wantNames(l, "theta[ann]", "theta[bob]", "theta[cid]", "mu[A]", "mu[B]", "shifted[A]", "shifted[B]", "gap")
	// Given its class's mean, an observation has the variance 1 + err².
	a, b := (1.2/1.25+2.9/2)/(0.25+1/1.25+0.5), -0.7/1.25/(0.25+1/1.25)
	for j, want := range []float64{a, b, a + 2, b + 2, a - b} {
		l.Near("the mode", l.Column("results/e/posterior.csv", "map")[3+j], want, 1e-6)
	}
}

func TestSweepByName(t *testing.T) {
	l := lab(t)
	l.Run(l.Write("e.toml", experiment("a + c", "pupils", "1", `[parameters]
a = { sd = 1 }
c = 0
[sweep]
parameters.a.sd = [1, 2]
parameters.c = [0, 1]`)))
	for i, want := range []float64{3.4 / 4, 0.4 / 4, 3.4 / 3.25, 0.4 / 3.25} {
		l.Near("the mode", l.Column("results/e/posterior.csv", "map")[i], want, 1e-6)
	}
}

const copied = "[model]\nkind = 'copy'\n[data]\nfile = 'pupils.csv'\n[noise]\nsigma = 's*err'\n[parameters]\ns = { kind = 'uniform', lower = 0.99999, upper = 1.00001 }\n"

func TestModelTakesWhatNothingElseNames(t *testing.T) {
	l := lab(t)
	path := l.Write("e.toml", copied+"first = 1.2\nrest = { sd = 1, count = 2 }")
	l.Run(path, "sampler.draws=2000")
	wantNames(l, "s", "rest[1]", "rest[2]")
	l.NearMoments("e", []float64{1, 1.45, -0.56}, []float64{1e-5 / math.Sqrt(3), math.Sqrt(0.5), math.Sqrt(0.2)})
	if err := l.Attempt(l.Load(path, "parameters.s.input=true")).Err(); err == nil || !strings.Contains(err.Error(), "has 3 parameters but [parameters] gives it 4 (s, first, rest)") {
		t.Errorf("one parameter too many gives %v", err)
	}
}

// Points far apart are independent, and a repeated one has a single value.
func TestField(t *testing.T) {
	l := lab(t)
	l.Write("nodes.csv", "x1,x2\n0,0\n0,0\n50,1\n")
	path := l.Write("e.toml", copied+`f = { kind = "matern", points = "nodes.csv", length = 1, mean = 1, sd = "tau" }
tau = { kind = "uniform", lower = 1.99999, upper = 2.00001 }
[sampler]
draws = 2000
[[figure]]
kind = "trace"`)
	l.Run(path)
	wantNames(l, "s", "f[1]", "f[2]", "f[3]", "tau")
	pair, alone, narrow := (0.25+4*1.2+2.9)/5.25, (0.25-4*0.7)/4.25, 1e-5/math.Sqrt(3)
	l.NearMoments("e", []float64{1, pair, pair, alone, 2}, []float64{narrow, 1 / math.Sqrt(5.25), 1 / math.Sqrt(5.25), 1 / math.Sqrt(4.25), narrow})
	sweep, fields := l.Load(path, "sweep.parameters.f.mean=[0, 1, 2]", "sweep.parameters.f.length=[1, 2]"), 0
	for _, stage := range sweep.Graph().Stages() {
		if stage.Task.Kind() == "field" {
			fields++
		}
	}
	if fields != 2 {
		t.Errorf("three means and two lengths take %d factorizations, want 2", fields)
	}
	l.Run(l.Write("e.toml", copied+"f = { kind = 'matern', grid = [3], size = [300], length = 1, sd = 1 }"), "sampler.draws=2000")
	l.NearMoments("e", []float64{1, 0.96, 1.45, -0.56}, []float64{narrow, math.Sqrt(0.2), math.Sqrt(0.5), math.Sqrt(0.2)})
}

func TestOwnPriorWithUnknownLevels(t *testing.T) {
	l := lab(t)
	const elliptic = "[model]\nkind = 'elliptic'\nnodes = 21\n[sampler]\ndraws = 2000\n"
	evidence := func(text string) float64 {
		l.Run(l.Write("e.toml", elliptic+text))
		return l.Column("results/e/summary.csv", "log_evidence")[0]
	}
	known := evidence("[noise]\nsigma = 0.01\n[prior]\nscale = 2")
	pinned := evidence(`[noise]
sigma = "s"
[data]
sigma = 0.01
[prior]
scale = "amplitude"
[parameters]
s = { kind = "lognormal", mean = -4.60517, sd = 1e-4 }
amplitude = { kind = "lognormal", mean = 0.693147, sd = 1e-4 }`)
	l.Near("the log evidence with pinned levels", pinned, known, 0.05)
	l.Near("the amplitude", l.Column("results/e/posterior.csv", "mean")[22], 2, 1e-3)
}

func TestPriorWarnsOfWhatNothingUses(t *testing.T) {
	l := lab(t)
	path := l.Write("e.toml", experiment("a", "pupils", "'err'", "[prior]\nnames = ['a', 'spare']\nsd = 1\nlower = 0"))
	notes := strings.Join(l.Load(path).Notes(), "\n")
	if !strings.Contains(notes, "e.toml:9: prior.names: nothing uses the parameter spare") || !strings.Contains(notes, "e.toml:11: prior.lower: no parameter uses") {
		t.Error(notes)
	}
	if notes := l.Load(path, "noise.sigma=spare", "prior.kind=['normal', 'uniform']", "prior.upper=9").Notes(); len(notes) > 0 {
		t.Errorf("after the remedies: %v", notes)
	}
}

func TestFaultsOfTheNoiseAreExplained(t *testing.T) {
	l := lab(t)
	l.Write("exact.csv", "x,y\n0,3\n1,5\n2,7\n3,9\n4,11\n5,13\n")
	for want, text := range map[string]string{
		"the model fits the data exactly":        experiment("a + k*x", "exact", "'s'", strings.Replace(decay, "1.5", "20", 1)),
		"in row 1 of the data (x = -1, observed": experiment("a + k*x", "pupils", "'s*x'", decay),
	} {
		if err := l.Attempt(l.Load(l.Write("e.toml", text))).Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	l := lab(t)
	l.Write("nodes.csv", "x2\n1\n")
	for _, c := range [][3]string{
		{"1", "a = { sd = 1 }\nb = { sd = 1 }", `e.toml:10: parameters.b: nothing uses this parameter`},
		{"1", "a = { sd = 1, scale = 2 }", `e.toml:9: parameters.a.scale: the kind "normal" does not use this key`},
		{"1", "a = { sd = 1, lowr = 2 }", `did you mean "lower"?`},
		{"1", "a = { kind = 'log-uniform' }", `did you mean "loguniform"?`},
		{"1", "a = { kind = 'gamma', scale = 1 }", "parameters.a.shape: missing"},
		{"1", "a = { kind = 'gamma', shape = 1, scale = 1, rate = 1 }", "scale already says this"},
		{"1", "a = { mean = 'b', sd = 1 }\nb = { mean = 'a', sd = 1 }", "in a cycle (a → b → a)"},
		{"1", "a = { sd = 'tua' }\ntau = 1", `did you mean "tau"?`},
		{"1", "a = { sd = 'tau' }\ntau = 0", "parameters.a.sd: it is 0; it must be positive"},
		{"1", "a = { sd = 'tau' }\ntau = { sd = 1 }", "e.toml:10: parameters.tau: it is parameters.a.sd, so it must be positive; add lower = 0"},
		{"1", "a = { kind = 'exponential', rate = 'r' }\nr = { kind = 'exponential', rate = 1 }", "name it in scale"},
		{"1", "a = { sd = 1, lower = 0, start = -1 }", "parameters.a.start: -1 is outside the prior"},
		{"1", "a = { sd = 1, lower = 2, upper = 1 }", "the lower must be below the upper"},
		{"1", "a = { sd = 1, by = 'school' }", "school"},
		{"1", "a = { mean = 'mu', sd = 1 }\nmu = { sd = 1, by = 'class' }", "only one is wanted here"},
		{"1", "a = { mean = 'mu', sd = 1, by = 'class' }\nmu = { sd = 1, by = 'pupil' }", `class is "A" have several labels in "pupil"`},
		{"1", "a = 1", "nothing is left to infer"},
		{"1", "a = '2*b'", "a formula belongs under [derived]"},
		{"1", "a = { sd = 1 }\n'a.b' = 1", "has a dot"},
		{"1", "a = { kind = 'matern', sd = 1, length = 1, grid = [2, 2] }", "parameters.a.size: give the domain's length"},
		{"1", "a = { kind = 'matern', sd = 1, length = 1, points = 'nodes.csv' }", "the points need the column x"},
		{"1", "a = { sd = 1 }\n[prior]\nsd = 1", "remove one of the two tables"},
		{"1", "a = { sd = 1 }\n[derived]\nb = 'a + c'", "e.toml:11: derived.b: character 5"},
		{"1", "a = { sd = 1 }\n[derived]\na = '1'", "a parameter has this name too"},
		{"'s'", "a = { sd = 1 }\ns = { sd = 1 }", "it is noise.sigma, so it must be positive"},
		{"'erro'", "a = { sd = 1 }", "e.toml:7: noise.sigma: character 1"},
		{"'x'", "a = { sd = 1 }", "it is -1 in row 1 of the data"},
		{"'abs(a)'", "a = { sd = 1 }\n[sampler]\nkind = 'pcn'", `use "rto", "nuts" or "auto"`},
		{"'abs(a)'", "a = { sd = 1 }\n[sampler]\nkind = 'rml'", `use "rto", "nuts" or "auto"`},
		{"'abs(a)'", "a = { sd = 1 }\n[sampler]\nkind = 'implicit'", `use "rto", "nuts" or "auto"`},
	} {
		l.Refuses(experiment("a", "pupils", c[0], "[parameters]\n"+c[1]), c[2])
	}
	l.Refuses("[model]\nkind = 'heat'\n[parameters]\ns = 1", "name it in noise.sigma or prior.scale")
	l.Refuses("[model]\nkind = 'heat'\n[prior]\nsd = 1", "keep only its key scale")
	l.Refuses("[model]\nkind = 'heat'\n[data]\nsigma = 1", "data.sigma: this key only")
	l.Write("long.csv", "y\n"+strings.Repeat("1\n", 300))
	l.Refuses("[model]\nkind = 'copy'\n[data]\nfile = 'long.csv'\n[noise]\nsigma = 1\n[parameters]\nu = { kind = 'matern', sd = 1, length = 1, grid = [1000, 1000], size = [1, 1] }",
		"the 300×1000000 Jacobian is too large")
}
