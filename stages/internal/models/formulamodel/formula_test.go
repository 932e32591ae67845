package formulamodel_test

import (
	"math"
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

const trial = "Dose (mg),arm,weight,y\n1,treated,70,5\n0,placebo,71,0\n0,treated,72,3\n1,placebo,73,2\n"

func experiment(expression string) string {
	return stagetest.Plain + `
data.file = "trial.csv"
sampler.draws = 2000
noise.sigma = 1
prior = { names = ["a", "c"], sd = 1 }
model = { kind = "formula", expression = "` + expression + `" }`
}

func TestLabelsAndQuotedNames(t *testing.T) {
	l := stagetest.New(t)
	l.Write("trial.csv", trial)
	l.Run(l.Write("e.toml", experiment("a*`Dose (mg)` + if(arm == 'treated', c, 0)")))
	// The precision is [3 1; 1 3], and Xᵀy is (7, 8).
	sd := math.Sqrt(3.0 / 8)
	l.NearMoments("e", []float64{13.0 / 8, 17.0 / 8}, []float64{sd, sd})

	l.Refuses(experiment("a + c*(arm == 'Treated')"), "model.expression: character 15", "'treated', 'placebo'")
	l.Refuses(experiment("a + c*speed"), "the parameters are a, c", "`Dose (mg)`, arm, weight")
}
