package autosampler_test

import (
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestItSamplesThePosteriorHoweverItIsRun(t *testing.T) {
	stagetest.CheckSampler(t, "sampler.kind=auto")
}

func TestItRunsWhatItSaysItChose(t *testing.T) {
	const formula = "data.file = 'y.csv'\nprior = { names = 'b', sd = 1 }\nnoise.sigma = 1\nmodel.kind = 'formula'\nmodel.expression = "
	for _, c := range []struct {
		experiment, says string
		same             []string
	}{
		{formula + "'2*b'", "used RTO, because", []string{"sampler.kind=rto"}},
		{formula + "'b + sin(3*b)/2'\nmap.starts = 1", "used NUTS, because", []string{"sampler.kind=nuts"}},
		{"model = { kind = 'heat', elements = [24, 8] }", "used RTO with adaptation", []string{"sampler.kind=rto", "sampler.adapt=true"}},
	} {
		l := stagetest.New(t)
		l.Write("y.csv", "y\n0.5")
		path := l.Write("e.toml", stagetest.Plain+c.experiment)
		study := l.Load(path, "sampler.kind=auto")
		var shown strings.Builder
		samplertest.Must(study.Summarize(&shown, l.Attempt(study)))(t)
		if !strings.Contains(shown.String(), c.says) {
			t.Errorf("%s\ngives\n%s", c.experiment, &shown)
		}
		chosen := l.Read("results/e/summary.csv")
		if ran := l.Run(path, c.same...); ran["batch"]+ran["segment"] != 0 || l.Read("results/e/summary.csv") != chosen {
			t.Errorf("%v ran %v, and should have found what auto left", c.same, ran)
		}
	}
}
