package odemodel_test

import (
	"strings"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

const (
	doses = "who,dose,hour,y\nann,10,3,5.6\nann,10,1,8.1\nbob,20,2,13.6\nbob,20,6,5.9\nann,10,3,5.3\n"
	rest  = `
data.file = "doses.csv"
noise.sigma = 0.2
prior = { names = ["k", "f"], mean = [0.3, 1], sd = 0.2 }
sampler.draws = 200
`
	decay = stagetest.Plain + rest + `
[model]
kind = "ode"
time = "hour"
start_time = 0
subject = "who"
rates = { left = "-k*left", gone = "k*left" }
initial = { left = "f*dose", gone = 0 }
expression = "f*dose - gone"
`
)

func TestThePosteriorIsThatOfTheSolution(t *testing.T) {
	l := stagetest.New(t)
	l.Write("doses.csv", doses)
	l.Run(l.Write("exact.toml", stagetest.Plain+rest+`model = { kind = "formula", expression = "f*dose*exp(-k*hour)" }`))
	path := l.Write("e.toml", decay)
	for _, method := range []string{"stiff", "auto"} {
		l.Run(path, "model.method="+method)
		for _, column := range []string{"mean", "sd"} {
			got, want := l.Column("results/e/posterior.csv", column), l.Column("results/exact/posterior.csv", column)
			for j := range 2 {
				l.Near(method+": the "+column, got[j], want[j], 1e-5)
			}
		}
	}
	respelled := strings.Replace(decay, `{ left = "-k*left", gone = "k*left" }`, `{ gone = "(k * left)", left = "-k * left" }`, 1)
	if ran := l.Run(l.Write("e.toml", respelled), "model.initial.gone='0.0'"); ran["map"]+ran["batch"] != 0 {
		t.Errorf("another spelling ran %v", ran)
	}
	if ran := l.Run(path, "model.initial.gone=1"); ran["map"] != 1 {
		t.Errorf("another initial value ran %v", ran)
	}
}

func TestMistakesAreRefusedAtTheirKey(t *testing.T) {
	l := stagetest.New(t)
	l.Write("doses.csv", doses)
	for _, c := range [][]string{
		{`time = "hour"`, "", "model.time: missing"},
		{`"hour"`, `"hours"`, "hours"},
		{"start_time = 0", "start_time = 2", "e.toml:11: model.start_time", "no later than the first observation, at 1"},
		{`subject = "who"`, "", "model.initial.left", "dose must be the same along a trajectory"},
		{`"-k*left"`, `"-k*lfet"`, "e.toml:13: model.rates.left: character 4", "did you mean left?"},
		{`"-k*left"`, `"-k*"`, "model.rates.left", "ends too soon"},
		{", gone = 0", "", "gone has a rate but no initial value"},
		{"gone = 0", "gone = 0, lost = 0", "model.initial.lost", "no rate"},
		{"gone = 0", "gone = true", "model.initial.gone", "must be a number"},
		{`{ left = "-k*left", gone = "k*left" }`, `"-k*left"`, "model.rates", "a formula for each state"},
		{"- gone", "- gone*speed", "model.expression", "the parameters are k, f"},
	} {
		l.Refuses(strings.Replace(decay, c[0], c[1], 1), c[2:]...)
	}
}
