package summary_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func formula(expression, prior string, sigma float64) []string {
	return []string{"model={kind='formula',expression='" + expression + "'}", "data.file=y.csv", fmt.Sprint("noise.sigma=", sigma), "prior={names='b'," + prior + "}"}
}

// Each case gives a warning that names its remedy, and following that ends all warnings.
func TestEachWarningHasARemedyThatWorks(t *testing.T) {
	for _, c := range []struct {
		warning, remedy string
		settings        []string
		follow          []string
	}{
		{"solves failed", "Raise sampler.max_iterations", []string{"sampler.max_iterations=2", "noise.sigma=1e-5"}, []string{"sampler.max_iterations=100"}},
		{"The chain is stuck", "raise sampler.max_rank", []string{"sampler.max_rank=0"}, []string{"sampler.max_rank=9"}},
		{"has not converged", "Raise sampler.draws to about", []string{"sampler.draws=50"}, []string{"sampler.draws=600"}},
		{"too narrow", `"auto"`, []string{"sampler.kind=pcn", "noise.sigma=1e-6"}, []string{"sampler.kind=auto"}},
		{"far from the Gaussian", `"nuts"`, []string{"sampler.kind=rml", "sampler.gamma=0.01", "sampler.draws=400"}, []string{"sampler.kind=nuts"}},
		{"MAP search did not converge", "Raise map.max_iterations", []string{"map.max_iterations=1", "map.starts=1"}, []string{"map.max_iterations=100"}},
		{"short of sampler.target_ess", "Raise sampler.draws", []string{"sampler.target_ess=1200"}, []string{"sampler.draws=3000"}},
		{"determinant changed sign", `"nuts"`, append(formula("b + 2*sin(3*b)", "sd=1", 1.5), "map.starts=1", "sampler.draws=5000"), []string{"sampler.kind=nuts"}},
		{"where the model is not finite", "prior that keeps to", formula("b + 0*sqrt(b)", "mean=0.5,sd=1", 1.5), []string{"prior.kind=lognormal", "prior.sd=0.3"}},
		{"has 2 modes", `"rto"`, append(formula("b^2", "sd=1", 0.05), "sampler.kind=nuts"), []string{"sampler.kind=rto"}},
		{"long tail", "bound its prior", append(formula("tanh(3*b)", "sd=1", 0.14), "sampler.draws=400"), formula("tanh(3*b)", "kind='uniform',lower=-1,upper=0.4", 0.14)},
		{"conflict with the prior", "mostly in b", formula("b", "mean=2,sd=0.2", 0.01), []string{"prior.sd=2"}},
		{"piled on its lower bound, 1", "Widen", formula("b", "kind='uniform',lower=1,upper=2", 0.05), []string{"prior.lower=0"}},
		{"does not fit the data", "raise map.starts", append(formula("b^3 - b", "mean=-0.5,sd=1", 0.01), "map.starts=1"), []string{"map.starts=32"}},
	} {
		t.Run(c.warning, func(t *testing.T) {
			t.Parallel()
			l := stagetest.New(t)
			l.Write("y.csv", "y\n0.5")
			path := l.Write("e.toml", stagetest.Plain+"model = { kind = 'elliptic', nodes = 21 }\nnoise.sigma = 1e-2")
			if warnings := l.Warnings(path, c.settings...); !strings.Contains(warnings, c.warning) || !strings.Contains(warnings, c.remedy) {
				t.Errorf("the warnings are:\n%s", warnings)
			}
			if warnings := l.Warnings(path, append(c.settings, c.follow...)...); warnings != "" {
				t.Errorf("after %v the warnings are:\n%s", c.follow, warnings)
			}
		})
	}
}

func TestWhatIsNoNewsIsNoWarning(t *testing.T) {
	l := stagetest.New(t)
	if warnings := l.Warnings(l.Write("e.toml", stagetest.Plain+"model = { kind = 'toy', name = 'wave' }\nsampler.draws = 5000")); warnings != "" {
		t.Errorf("nearly equal weights give\n%s", warnings)
	}
	if k := l.Column("results/e/summary.csv", "pareto_k")[0]; !(k > 0.7) {
		t.Errorf("the Pareto k is %v, so the case shows nothing", k)
	}
	l.Write("y.csv", "y\n0.5")
	shallow := append(formula("b^2", "sd=1", 0.35), "sampler.kind=nuts", "sampler.draws=6000", "sampler.target_acceptance=0.99")
	if warnings := l.Warnings(l.Write("e.toml", stagetest.Plain), shallow...); warnings != "" || l.Column("results/e/summary.csv", "modes")[0] != 2 {
		t.Errorf("a chain that moves between two modes gives\n%s", warnings)
	}
	const short = stagetest.Plain + "model.kind = 'toy'\nsweep.'sampler.draws' = [30, 40]\nexpect = { quantity = 'converged', value = 0, where = { 'sampler.draws' = 30 } }"
	if warnings := l.Warnings(l.Write("e.toml", short)); strings.Contains(warnings, "point 0") || !strings.Contains(warnings, "point 1") {
		t.Errorf("with point 0 meant not to converge, the warnings are\n%s", warnings)
	}
}
