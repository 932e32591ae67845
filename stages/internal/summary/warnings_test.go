package summary_test

import (
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestUntrustworthyDrawsAreCalledSo(t *testing.T) {
	formula := func(expression, prior string) []string {
		return []string{"model={kind='formula',expression='" + expression + "'}", "data.file=y.csv", "noise.sigma=1.5", "prior={names='b'," + prior + "}"}
	}
	for warning, settings := range map[string][]string{
		"solves failed":                 {"sampler.max_iterations=1", "noise.sigma=1e-5"},
		"The chain is stuck":            {"sampler.max_rank=0"},
		"has not converged":             {"sampler.kind=pcn", "noise.sigma=1e-6"},
		"The Pareto k":                  {"sampler.kind=rml", "sampler.gamma=0.01", "sampler.draws=200", "model.nodes=21"},
		"MAP search did not converge":   {"map.max_iterations=1", "map.starts=1"},
		"determinant changed sign":      formula("b + 2*sin(3*b)", "sd=1"),
		"where the model is not finite": formula("b + 0*sqrt(b)", "mean=0.5,sd=1"),
		"":                              {"sampler.draws=2000"},
	} {
		t.Run(warning, func(t *testing.T) {
			t.Parallel()
			l := stagetest.New(t)
			l.Write("y.csv", "y\n0.5")
			study := l.Load(l.Write("e.toml", stagetest.Small), append([]string{"sampler.draws=1000", "sampler.batch=1000", "figure=[]"}, settings...)...)
			outcome := l.Attempt(study)
			l.Check(outcome.Err())
			warnings := strings.Join(samplertest.Must(study.Summarize(&strings.Builder{}, outcome))(t), "\n")
			if !strings.Contains(warnings, warning) || warning == "" && warnings != "" {
				t.Errorf("the warnings are:\n%s", warnings)
			}
		})
	}
}
