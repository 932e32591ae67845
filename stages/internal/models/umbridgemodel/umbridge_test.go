package umbridgemodel_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestConfigsThatDifferOnlyInTypeAreDifferentModels(t *testing.T) {
	l := stagetest.New(t)
	l.Write("y.csv", "y\n1\n")
	study := l.Load(l.Write("e.toml", `
model = { kind = "umbridge", url = "http://127.0.0.1:1", version = "1" }
data.file = "y.csv"
noise.sigma = 1
prior = { names = "a", sd = 1 }
sweep = { "model.config.level" = [1, "1"], seed = [1, 2], zip = ["model.config.level", "seed"] }`))
	searches := 0
	for _, s := range study.Graph().Stages() {
		if s.Task.Kind() == "map" {
			searches++
		}
	}
	if searches != 2 {
		t.Errorf("%d MAP searches, want 2", searches)
	}
}
