package nutssampler_test

import (
	"strings"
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

func TestEachWarningEndsWithItsRemedy(t *testing.T) {
	l := stagetest.New(t)
	l.Write("y.csv", "x,y\n1,0")
	path := l.Write("e.toml", stagetest.Plain+`
model = { kind = "formula", expression = "b - x*a^2" }
data.file = "y.csv"
noise.sigma = 0.2
prior = { names = ["a", "b"], mean = 0, sd = 1 }
sampler = { kind = "nuts", draws = 4000 }`)
	for key, trouble := range map[string]string{"sampler.target_acceptance": "0.5", "sampler.max_depth": "2"} {
		if warnings := l.Warnings(path, "sampler.target_acceptance=0.99", key+"="+trouble); !strings.Contains(warnings, key) {
			t.Errorf("with %s = %s the warnings are %q", key, trouble, warnings)
		}
	}
	if warnings := l.Warnings(path, "sampler.target_acceptance=0.99"); warnings != "" {
		t.Errorf("with short steps and long trajectories the warnings are %q", warnings)
	}
}
