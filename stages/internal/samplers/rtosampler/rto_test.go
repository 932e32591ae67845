package rtosampler_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestItSamplesThePosteriorHoweverItIsRun(t *testing.T) {
	stagetest.CheckSampler(t)
	stagetest.CheckSampler(t, "sampler.solver=broyden", "sampler.svd=randomized")
}

func TestAdaptingKeepsThePosteriorAndRaisesTheESS(t *testing.T) {
	stagetest.CheckSampler(t, "sampler.adapt=true")
	l := stagetest.New(t)
	l.Run(l.Write("e.toml", stagetest.Plain+"model = { kind = 'heat', elements = [24, 8] }\nsampler.threshold = 1\nsweep.'sampler.adapt' = [false, true]"))
	if ess := l.Column("results/e/summary.csv", "ess_median"); !(ess[1] > 1.5*ess[0]) {
		t.Errorf("the ESS is %v without adapting and %v with", ess[0], ess[1])
	}
}
