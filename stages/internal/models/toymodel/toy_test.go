package toymodel_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestPreciseDataGiveBackTheTruth(t *testing.T) {
	l := stagetest.New(t)
	l.CheckModel(stagetest.Plain + "model = { kind = 'toy', truth = [0.3, -0.2] }\nnoise.sigma = 1e-4")
	for j, truth := range []float64{0.3, -0.2} {
		l.Near("the mean", l.Column("results/e/posterior.csv", "mean")[j], truth, 1e-3)
	}
	l.Refuses("model = { kind = 'toy', truth = [1, 2, 3] }", "e.toml:1", "3 values for 2")
}
