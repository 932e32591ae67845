package nutssampler_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

// Segments of 370 steps cut the warm-up in the middle of two windows.
func TestItSamplesThePosteriorHoweverItIsRun(t *testing.T) {
	stagetest.CheckSampler(t, "sampler.kind=nuts")
}

func TestBadSettingsAreRefused(t *testing.T) {
	l := stagetest.New(t)
	for key, value := range map[string]string{"warmup": "0", "max_depth": "21", "target_acceptance": "1"} {
		l.Refuses("model.kind = 'elliptic'\nsampler = { kind = 'nuts', "+key+" = "+value+" }", "sampler."+key)
	}
}
