package experiment_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

const line = stagetest.Plain + `
noise.sigma = 0.5
prior = { names = ["a", "b"], sd = 10 }
sampler.draws = 200
`

// fit returns the MAP point and the notes of an experiment on the given table.
func fit(t *testing.T, table, settings string, models ...stages.ModelKind) ([]float64, string) {
	t.Helper()
	l := stagetest.New(t, models...)
	l.Write("d.csv", table)
	warnings := l.Warnings(l.Write("e.toml", line+"data.file = 'd.csv'\n"+settings))
	return l.Column("results/e/posterior.csv", "map"), warnings
}

func TestTablesAsPeopleKeepThemGiveTheSameFit(t *testing.T) {
	withFormula := func(expression string) string {
		return `model = { kind = "formula", expression = "` + expression + "\"}\n"
	}
	want, _ := fit(t, "x,y\n0,1\n1,3\n2,4\n4,9", withFormula("a + b*x"))
	for name, c := range map[string]struct{ table, settings, note string }{
		"a named response":   {"y,height (m)\n0,1\n1,3\n2,4\n4,9", withFormula("a + b*y") + "data.y = 'height (m)'", ""},
		"an expression":      {"x,c\n0,2\n1,8\n2,16\n4,512", withFormula("a + b*x") + "data.y = 'log2(c)'", ""},
		"a quoted name":      {"Elapsed time,y\n0,1\n1,3\n2,4\n4,9", withFormula("a + b*`Elapsed time`"), ""},
		"missing values":     {"x,y,unused\n0,1,\n1,3,\nNA,7,1\n2,4,\n3,,1\n4,9,", withFormula("a + b*x"), "2 of 6"},
		"dates":              {"x,y\n2024-02-28,1\n2024-02-29,3\n2024-03-01,4\n2024-03-03,9", withFormula("a + b*x") + "data.time_unit = 'days'", "days"},
		"labels":             {"x,arm,y\n0,a,1\n1,a,3\n1,b,4\n3,b,9", withFormula("a + b*(x + if(arm == 'b', 1, 0))"), ""},
		"side by side":       {"x,p,q\n0,1,3\n2,4,NA\n3,NA,9", withFormula("a + b*(x + if(response == 'q', 1, 0))") + "data.y = ['p', 'q']", "of q"},
		"labelled responses": {"x,p,q\n0,1,-3\n2,4,NA\n3,NA,-9", withFormula("a + b*(x + if(k == 'two', 1, 0))") + "data.label = 'k'\ndata.y = { one = 'p', two = '-q' }", "of two"},
	} {
		got, notes := fit(t, c.table, c.settings)
		if !floats.EqualApprox(got, want, 1e-9) || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: the fit is %v, want %v; the notes are %q", name, got, want, notes)
		}
	}

	// A model with fixed outputs keeps them all, and one is masked.
	for _, exact := range []bool{false, true} {
		fixed := stages.Model[struct{}]{Kind: "fixed", Open: func(context.Context, struct{}, stages.Data) (rto.Model, error) {
			e := samplertest.Must(formula.Parse("a + b*x"))(t)
			m, err := formula.New(e, []string{"a", "b"}, []formula.Column{{Name: "x", Values: []float64{0, 1, 2, 3, 4}}}, 5)
			if exact {
				return m, err
			}
			return struct{ rto.Model }{m}, err
		}}
		if got, notes := fit(t, "y\n1\n3\n4\nNA\n9", "model.kind = 'fixed'", fixed); !floats.EqualApprox(got, want, 1e-6) || !strings.Contains(notes, "1 of 5") {
			t.Errorf("masked: the fit is %v, want %v; the notes are %q", got, want, notes)
		}
	}
}

func TestTheNoiseMayBeAShareOfTheObservation(t *testing.T) {
	run := func(table, noise string) []float64 {
		l := stagetest.New(t)
		l.Write("d.csv", table)
		l.Run(l.Write("e.toml", stagetest.Plain+noise+"\ndata.file = 'd.csv'\nmodel = { kind = 'formula', expression = 'a*x' }\nparameters.a.sd = 9"))
		return l.Column("results/e/posterior.csv", "map")
	}
	if got, want := run("x,y\n1,2\n2,5", "noise.sigma = 'y/4'"), run("x,y,sigma\n1,2,0.5\n2,5,1.25", ""); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the fit is %v, want %v", got, want)
	}
}

func TestAMissingRowTakesItsRowAndColumnOfTheCovariance(t *testing.T) {
	run := func(table, covariance string) []float64 {
		l := stagetest.New(t)
		l.Write("d.csv", table)
		l.Run(l.Write("e.toml", strings.Replace(line, "noise.sigma = 0.5", "noise.covariance = "+covariance, 1)+"data.file = 'd.csv'\nmodel = { kind = 'formula', expression = 'a + b*x' }"))
		return l.Column("results/e/posterior.csv", "sd")
	}
	if got, want := run("x,y\n0,1\n1,NA\n2,4", "[[1, 0.1, 0.5], [0.1, 3, 0.2], [0.5, 0.2, 2]]"), run("x,y\n0,1\n2,4", "[[1, 0.5], [0.5, 2]]"); !slices.Equal(got, want) {
		t.Errorf("the sds are %v, want %v", got, want)
	}
}

func TestABadResponseIsRefused(t *testing.T) {
	l := stagetest.New(t)
	l.Write("d.csv", "x,c,Body mass\n1,2,3\n2,0,4")
	const experiment = line + "model = { kind = 'formula', expression = 'a + b*x' }\ndata.file = 'd.csv'\n"
	l.Refuses(experiment, "d.csv", "`Body mass`", "under [data]")
	l.Refuses(experiment+"data.y = 'log(c)'", "d.csv:3", "-Inf")
	l.Refuses(experiment+"data.y = 'Body mas'", "e.toml:8", "`Body mass`")
	l.Refuses(experiment+"data.y = ['c', '2*c']", "e.toml:8", "label")
	l.Refuses(experiment+"data.y = 'c'\ndata.time_unit = 'days'", "e.toml:9", "no column")
	l.Refuses("model.kind = 'toy'\ndata.y = 'c'", "e.toml:2", "data.file")
}
