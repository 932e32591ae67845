package stages_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func caseFile(name string) string { return filepath.Join("..", "testdata", "cases", name+".toml") }

// The right values are from grid quadrature or a tempered particle sampler, and are
// given to the digits that those allow.
func TestCasesThatMisleadALocalSearch(t *testing.T) {
	for name, c := range map[string]struct {
		mean, sd []float64
		evidence float64 // zero if it is not known
		masses   []float64
	}{
		"sine_false_mode":   {[]float64{1.178, 1.62990}, []float64{0.018, 0.00067}, 49.474, []float64{1}},
		"flip_flop":         {[]float64{2: 19.96}, []float64{2: 14.3}, -19.005, []float64{0.603, 0.397}},
		"label_switching":   {masses: []float64{0.5, 0.5}},
		"plateau_start":     {mean: []float64{75.00, 0.002386, 22.027}, sd: []float64{0.19, 0.000010, 0.047}},
		"saddle_start":      {[]float64{3.099, 1.018}, []float64{0.047, 0.061}, 2.883, []float64{1}},
		"kink_at_start":     {mean: []float64{3.336, 0.739, 1.706}, sd: []float64{0.113, 0.040, 0.073}},
		"equal_rates_start": {},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := stagetest.New(t)
			l.Run(caseFile(name), "figure=[{kind='fit'}]")
			column := func(file, header string) []float64 { return l.Column("results/"+name+"/"+file+".csv", header) }
			for j, sd := range c.sd {
				if sd > 0 {
					l.Near("the mean", column("posterior", "mean")[j], c.mean[j], 4.5*column("posterior", "mcse")[j]+0.05*sd)
					l.Near("the sd", column("posterior", "sd")[j], sd, 4.5*column("posterior", "mcse_sd")[j]+0.05*sd)
				}
			}
			if c.evidence != 0 {
				l.Near("the log evidence", column("summary", "log_evidence")[0], c.evidence, 4.5*column("summary", "log_evidence_se")[0]+1e-3)
			}
			for k, mass := range c.masses {
				l.Near("a mode's mass", column("modes", "mass")[k], mass, 0.035)
			}
			if p := column("summary", "misfit_p")[0]; !(p > 1e-4) { // where the warning begins
				t.Errorf("the misfit has the p-value %v", p)
			}
		})
	}
}

func TestEachLabellingIsSummarizedByItself(t *testing.T) {
	l := stagetest.New(t)
	l.Run(caseFile("label_switching"), "figure=[{kind='fit'}]")
	first, second, sd := l.Column("results/label_switching/modes.csv", "mean(t1)"), l.Column("results/label_switching/modes.csv", "mean(t2)"), l.Column("results/label_switching/modes.csv", "sd(t1)")
	for k := range 2 {
		l.Near("a time constant, under the other label", second[1-k], first[k], 0.15*sd[k])
		l.Near("its sd", sd[k], 0, 0.1*math.Abs(first[k]-second[k]))
	}
}

func TestAMisfitIsWarnedOfAndChangesNoDraw(t *testing.T) {
	for name, want := range map[string]string{"sigma_too_small": "make its level unknown", "at_bound": "k is piled on its upper bound"} {
		l, path := stagetest.New(t), caseFile(name)
		if warnings := l.Warnings(path, "figure=[{kind='fit'}]"); !strings.Contains(warnings, want) {
			t.Errorf("%s: the warnings are\n%s", name, warnings)
		}
		several := l.Read("results/" + name + "/posterior.csv")
		l.Run(path, "figure=[{kind='fit'}]", "map.starts=1")
		if l.Read("results/"+name+"/posterior.csv") != several {
			t.Errorf("%s: one start gives other draws", name)
		}
	}
}

// For y = A·θ + noise under a normal prior, y is normal with covariance s²·AAᵀ + σ²·I.
func TestASweepOverPriorsGivesTheEvidenceOfLinearModels(t *testing.T) {
	l := stagetest.New(t)
	l.Write("line.csv", "x,y\n0,1.2\n1,1.9\n3,4.4")
	l.Run(l.Write("e.toml", stagetest.Plain+`
model = { kind = "formula", expression = "a + b*x" }
data.file = "line.csv"
noise.sigma = 0.5
prior.names = ["a", "b"]
sampler.draws = 100
sweep."prior.sd" = [0.5, 30]`))
	for i, s := range []float64{0.5, 30} {
		covariance := mat.NewSymDense(3, []float64{0.25, 0, 0, 0, 0.25, 0, 0, 0, 0.25})
		covariance.SymRankK(covariance, s*s, mat.NewDense(3, 2, []float64{1, 0, 1, 1, 1, 3}))
		normal, _ := distmv.NewNormal(make([]float64, 3), covariance, nil)
		l.Near("the log evidence", l.Column("results/e/summary.csv", "log_evidence")[i], normal.LogProb([]float64{1.2, 1.9, 4.4}), 1e-8)
	}
}

func TestTablesThatPeopleKeepAreRead(t *testing.T) {
	for _, c := range []struct {
		name     string
		settings []string
		rows     float64
		refusal  string // of the file as it stands, if it needs the settings
	}{
		{"response_name", []string{"data.y=rate"}, 3, "x, rate"},
		{"y_coordinate", []string{"data.y=z"}, 3, "name another column in data.y"},
		{"column_with_space", []string{"model.expression='a*exp(-k*`Elapsed time (s)`)'"}, 3, "`Elapsed time (s)`"},
		{"text_group", []string{`model.expression="(a + d*(state == 'treated'))*exp(-k*x)"`}, 4, "label"},
		{"dates", nil, 3, ""},
		{"missing_values", nil, 2, ""},
		{"dates", []string{"data.file=units_header.dat", "model.expression=a*exp(-k*minutes)"}, 8, ""},
	} {
		l := stagetest.New(t)
		if _, err := l.Program().Load([]string{caseFile(c.name)}, nil); (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s gives %v", c.name, err)
		}
		l.Run(caseFile(c.name), append(c.settings, "figure=[{kind='variables'}]", "sampler.chains=1")...)
		l.Near(c.name+": the rows", l.Column("results/"+c.name+"/summary.csv", "m")[0], c.rows, 0)
	}
}
