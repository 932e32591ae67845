package rtosampler_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestItSamplesThePosteriorHoweverItIsRun(t *testing.T) {
	stagetest.CheckSampler(t)
	stagetest.CheckSampler(t, "sampler.solver=broyden", "sampler.svd=randomized")
}
