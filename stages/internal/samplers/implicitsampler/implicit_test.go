package implicitsampler_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestItSamplesThePosteriorHoweverItIsRun(t *testing.T) {
	stagetest.CheckSampler(t, "sampler.kind=implicit")
}
