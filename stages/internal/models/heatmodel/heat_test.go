package heatmodel_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestResultsAreGivenAtTheCentresOfTheElements(t *testing.T) {
	l := stagetest.New(t)
	l.CheckModel(stagetest.Plain + "model = { kind = 'heat', elements = [6, 2], amplitude = 1 }\nsampler.draws = 600")
	l.Near("x1 of the third element", l.Column("results/e/posterior.csv", "x1")[2], 0.75, 0)
	l.Near("x2 of the third element", l.Column("results/e/posterior.csv", "x2")[2], 0.25, 0)
}
