package figure_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

type curve struct {
	X       []float64 `arrow:"x"`
	Median  []float64 `arrow:"q50"`
	High    []float64 `arrow:"q95"`
	NewHigh []float64 `arrow:"new_q95"`
}

const z95 = 1.6449

// predict runs an experiment on the data, and returns the curves of its fit.
func predict(l *stagetest.Lab, data, experiment string) []curve {
	l.Write("d.csv", data)
	study := l.Load(l.Write("e.toml", "data.file = 'd.csv'\nfigure = [{ kind = 'fit' }]\nsampler.draws = 400\n"+experiment))
	outcome := l.Attempt(study)
	for _, stage := range study.Graph().Stages() {
		if outcome.Result(stage).Status == pipeline.Failed {
			l.Fatalf("%s: %v", stage.Name, outcome.Result(stage).Err)
		}
	}
	for _, stage := range study.Graph().Stages() {
		if stage.Task.Kind() == "prediction" {
			return samplertest.Must(pipeline.Read[curve](outcome.Entry(stage), "curves"))(l)
		}
	}
	l.Fatal("there is no prediction")
	return nil
}

// The model is undefined between 1 and 2, where there are no data.
func TestBandsAreThoseOfTheClosedFormAndBreakWhereTheModelDoes(t *testing.T) {
	l, shape := stagetest.New(t), func(x float64) float64 { return math.Sqrt((x - 1) * (x - 2)) }
	c := predict(l, "x,y\n0,3\n3,2.5\n4,5\n", `model = { kind = "formula", expression = "sqrt(a*a*(x - 1)*(x - 2))" }
noise.sigma = 0.5
parameters.a = { kind = "normal", mean = 0, sd = 10, lower = 0 }`)[0]
	precision := 0.01 + (2+2+6)/0.25
	mean := (3*shape(0) + 2.5*shape(3) + 5*shape(4)) / 0.25 / precision
	if len(c.X) < 200 {
		t.Fatalf("the curve has %d nodes", len(c.X))
	}
	for i, x := range c.X {
		if x > 1 && x < 2 {
			if !math.IsNaN(c.Median[i]) {
				t.Errorf("the curve is %v at %v", c.Median[i], x)
			}
			continue
		}
		// A 95% quantile of 400 draws has a standard error of 0.11 sd.
		sd := shape(x) / math.Sqrt(precision)
		l.Near("the credible band", c.High[i], mean*shape(x)+z95*sd, 0.4*sd+1e-9)
		l.Near("the predictive band", c.NewHigh[i], mean*shape(x)+z95*math.Hypot(sd, 0.5), 0.4*sd+0.01)
	}
}

func TestAModelThatRefusesOtherRowsStillGetsItsFit(t *testing.T) {
	l := stagetest.New(t)
	l.Write("d.csv", "x,y\n0,3\n3,2.5\n4,5\n")
	l.Run(l.Write("e.toml", `model = { kind = "formula", expression = "a*sqrt((x - 1)*(x - 2))" }
data.file = "d.csv"
noise.sigma = 0.5
prior = { names = ["a"], mean = 0, sd = 10 }
sampler.draws = 100
figure = [{ kind = "fit" }]`))
	if !strings.Contains(l.Read("figures/e_fit.svg"), "output at the MAP point") {
		t.Error("the fit lacks the output at the data")
	}
}

func TestEachGroupHasItsOwnCurveAndFittedNoise(t *testing.T) {
	var data strings.Builder
	data.WriteString("x,arm,y\n")
	slopes, levels := []float64{1, 5}, []float64{0.1, 0.4}
	for row := range 200 {
		g, x := row%2, float64(row/4)/49
		fmt.Fprintf(&data, "%v,%c,%v\n", x, 'a'+g, slopes[g]*x+levels[g]*float64(1-row/2%2*2))
	}
	l := stagetest.New(t)
	curves := predict(l, data.String(), `model = { kind = "formula", expression = "k*x + c" }
noise.sigma = "s"
[parameters]
s = { kind = "lognormal", mean = 0, sd = 2, by = "arm" }
c = 0
k = { kind = "normal", mean = 0, sd = 10, by = "arm" }`)
	if len(curves) != 2 {
		t.Fatalf("%d curves", len(curves))
	}
	for g, c := range curves {
		l.Near("the curve at 1", c.Median[len(c.X)-1], slopes[g], 0.1*levels[g])
		l.Near("the noise at 0", c.NewHigh[0], z95*levels[g], 0.15*levels[g])
	}
}

func TestNoiseThatIsKnownOnlyAtTheDataGetsNoBand(t *testing.T) {
	c := predict(stagetest.New(t), "x,y,e\n0,0,1\n1,1,0.1\n2,2,1\n", `model = { kind = "formula", expression = "a*x" }
noise.sigma = "e"
prior = { names = ["a"], mean = 0, sd = 10 }`)[0]
	if len(c.NewHigh) > 0 || len(c.High) == 0 {
		t.Errorf("the bands have %d and %d nodes", len(c.High), len(c.NewHigh))
	}
}
