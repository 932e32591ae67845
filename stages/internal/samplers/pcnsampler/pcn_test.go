package pcnsampler_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestItSamplesThePosteriorHoweverItIsRun(t *testing.T) {
	stagetest.CheckSampler(t, "sampler.kind=pcn", "sampler.draws=21111", "sampler.keep=1500")
	stagetest.CheckSampler(t, "sampler.kind=pcn", "sampler.draws=6000", "sampler.keep=6000", "sampler.step=0.9", "sampler.burn_in=0")
}
