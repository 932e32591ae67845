package experiment_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestBadInputIsRefusedWithItsPlaceAndARemedy(t *testing.T) {
	const (
		toy     = "model.kind = 'toy'\n"
		formula = "model = { kind = 'formula', expression = 'a*x' }\ndata.file = 'xy.csv'\nnoise.sigma = 1\n"
	)
	l := stagetest.New(t)
	l.Write("xy.csv", "x,y\n0.5,1\n1.5,2\n")
	l.Write("sigma.csv", "x,y,sigma\n0.5,1,1\n0.6,2,1\n")
	l.Write("zero.csv", "x,y,sigma\n0.5,1,1\n0.6,2,0\n")
	for _, c := range [][]string{
		{"", "e.toml", "model.kind", "missing", "elliptic"},
		{"[model]\nkind = 'eliptic'", "e.toml:2", `"elliptic"`},
		{"[model]\nknd = 'toy'", "e.toml:2", `"kind"`},
		{"[model]\nkind = 'elliptic'\nnode = 5", "e.toml:3", `"nodes"`},
		{"[model]\nkind = 'elliptic'\nsigma = 5", "e.toml:3", "under [noise]"},
		{"[model]\nkind = 'elliptic'\nnodes = 'many'", "e.toml:3", "model.nodes"},
		{"[model]\nkind = 'elliptic'\nnodes = 1e9", "e.toml:3", "2000001"},
		{"[model]\nkind = 'heat'\nelements = [2000, 1000]", "e.toml:3", "limit"},
		{"[model]\nkind = 'heat'\nsensors = [[1, 2]]", "e.toml:3", "outside the domain"},
		{"[model]\nkind = 'umbridge'\nurl = 'http://127.0.0.1:1'\n[data]\nfile = 'xy.csv'\n[prior]\nsd = 1", "model.version", "missing"},
		{toy + "[samplr]\ndraws = 1", "e.toml:2", `"sampler"`},
		{toy + "[[figures]]\nkind = 'fit'", "e.toml:2", `"figure"`},
		{toy + "sampler.kind = 'rtoo'", "e.toml:2", `"rto"`},
		{toy + "sampler.treshold = 1", "e.toml:2", `"threshold"`},
		{toy + "sampler.burn_in = 2", "e.toml:2", "sampler.burn_in"},
		{toy + "sampler.draws = 0", "e.toml:2", "sampler.draws"},
		{toy + "sampler.draws = 1e9", "e.toml:2", "limit"},
		{toy + "sampler = { draws = 1e7, batch = 1 }", "e.toml:2", "stages"},
		{toy + "noise.sigma = -1", "e.toml:2", "noise.sigma"},
		{toy + "noise.covariance = [[1, 2], [2, 1]]", "e.toml:2", "positive definite"},
		{toy + "noise.covariance = [[1]]", "e.toml:2", "2 observations"},
		{toy + "prior.sd = 1", "e.toml:2", "its own prior"},
		{toy + "name = '../up'", "e.toml:2", "slashes"},
		{toy + "name = 'tables'", "e.toml:2", "taken"},
		{toy + "[sweep]\n'noise.sigm' = [1]", "e.toml:3", `"sigma"`},
		{toy + "[sweep]\n'noise.sigma' = [1, 0]", "e.toml:3", "noise.sigma"},
		{toy + "[sweep]\nseed = { from = 1, to = 1e6, step = 1 }", "e.toml:2", "20000"},
		{toy + "replicates = 2\nsweep.seed = [1, 2]", "e.toml:2", "already"},
		{toy + "[[figure]]\nkind = 'bands'", "e.toml:3", "one-dimensional"},
		{toy + "[[figure]]\nkind = 'fit'\nname = 'a/b'", "e.toml:4", "slashes"},
		{toy + "[[figure]]\nkind = 'fit'\n[[figure]]\nkind = 'fit'", "e.toml:4", "twice"},
		{toy + "[[table]]\nquantities = ['aceptance']", "e.toml:3", `"acceptance"`},
		{toy + "[[table]]\nby = 'noise.sigma'", "e.toml:3", "not swept"},
		{toy + "[[expect]]\nquantity = 'rank'", "e.toml:3", "give min, max"},
		{toy + "[[expect]]\nquantity = 'rank'\nmin = 1\nwhere = { 'noise.sigma' = 7 }", "e.toml:5", "no point"},
		{toy + "[[expect]]\nquantity = 'rank'\nmin = 1\nwhere = { 'noise.sgma' = 1 }", "e.toml:5", `"noise.sigma"`},
		{"model = { kind = 'elliptic', nodes = 10241 }\nsampler.kind = 'rml'", "e.toml:2", "at most 6000"},
		{"model.kind = 'elliptic'\ndata.file = 'xy.csv'", "xy.csv:3", "column x", "0 to 1"},
		{"model.kind = 'elliptic'\ndata.file = 'zero.csv'", "zero.csv:3", "column sigma"},
		{"model.kind = 'elliptic'\ndata.file = 'absent.csv'", "e.toml:2", "absent.csv"},
		{"model.kind = 'elliptic'\ndata.file = 'sigma.csv'\nnoise.sigma = 1", "e.toml:3", "column sigma"},
		{formula + "prior.sd = 1", "e.toml:1", "names"},
		{formula + "prior = { names = 'a' }", "e.toml:4", "prior.sd", "missing"},
		{formula + "prior = { names = 'a', sd = [1, 2] }", "e.toml:4", "2 values for 1"},
		{formula + "prior = { names = 'a', sd = 0 }", "e.toml:4", "prior.sd"},
		{formula + "prior = { names = ['a', 'a'], sd = 1 }", "e.toml:4", "twice"},
		{formula + "prior = { names = 'a', kind = 'lognormal', mean = 200, sd = 100 }", "e.toml:4", "logarithm"},
		{formula + "prior = { names = 'a', kind = 'uniform', lower = 0, upper = 1, start = 2 }", "e.toml:4", "prior.start"},
		{strings.Replace(formula, "a*x", "a*z", 1) + "prior = { names = 'a', sd = 1 }", "e.toml:1", "a*z\n", "^"},
		{strings.Replace(formula, "noise.sigma = 1", "", 1) + "prior = { names = 'a', sd = 1 }", "noise.sigma", "missing"},
	} {
		l.Refuses(c[0], c[1:]...)
	}
	if _, err := l.Program().Load([]string{l.Write("a/E.toml", toy), l.Write("b/e.toml", toy)}, nil); err == nil {
		t.Error("two experiments of one name were accepted")
	}
}

func TestEveryShippedExperimentLoadsWithoutNotes(t *testing.T) {
	l := stagetest.New(t)
	for _, pattern := range []string{"experiments", "experiments/checks", "templates", "examples/umbridge", "testdata/released/acb72df"} {
		paths, _ := filepath.Glob(filepath.Join(stagetest.Root(), pattern, "*.toml"))
		if len(paths) == 0 {
			t.Error("nothing in", pattern)
		}
		if notes := samplertest.Must(l.Program().Load(paths, nil))(t).Notes(); notes != nil {
			t.Error(notes)
		}
	}
}
