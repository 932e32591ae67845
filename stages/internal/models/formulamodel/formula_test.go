package formulamodel_test

import (
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func TestRespacingAFormulaRedrawsNothing(t *testing.T) {
	l := stagetest.New(t)
	l.Write("xy.csv", "x,y\n1,2\n2,3")
	path := l.Write("e.toml", stagetest.Plain+`
model = { kind = "formula", expression = "a*x^2" }
data.file = "xy.csv"
noise.sigma = 1
prior = { names = "a", sd = 1 }`)
	l.Run(path)
	if ran := l.Run(path, "model.expression='a * (x**2.0)'"); ran["map"]+ran["batch"] != 0 {
		t.Errorf("another spelling ran %v", ran)
	}
	if ran := l.Run(path, "model.expression='(a*x)^2'"); ran["batch"] != 1 {
		t.Errorf("another formula ran %v", ran)
	}
}
