package figure_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
	"github.com/rtolab/rtolab/stages/model"
)

// ends observes the first and the last of its parameters.
type ends struct{ n int }

func (*ends) Open(_ context.Context, d model.Design) (rto.Model, error) {
	e := &ends{}
	for _, p := range d.Parameters {
		e.n += p.Size
	}
	return e, nil
}

func (e *ends) Dims() (n, m int) { return e.n, 2 }

func (e *ends) Evaluate(y, u []float64) error {
	y[0], y[1] = u[0], u[e.n-1]
	return nil
}

func TestEachScatteredFieldIsDrawnAndSoIsAParameterBesideIt(t *testing.T) {
	l := stagetest.New(t, model.Kind{Name: "ends", New: func() model.Settings { return &ends{} }})
	experiment := "model.kind = 'ends'\ndata.file = 'd.csv'\nnoise.sigma = 0.1\nsampler.draws = 30\n[parameters]\n"
	for k, header := range []string{"x", "x1,x2", "x1,x2,x3"} {
		points := header
		for i := range 30 << k {
			separator := "\n"
			for _, step := range []float64{math.Phi, math.Sqrt2, math.E}[:k+1] {
				points, separator = points+fmt.Sprint(separator, math.Mod(float64(i)*step, 1)), ","
			}
		}
		l.Write(fmt.Sprint(k, ".csv"), points)
		experiment += fmt.Sprintf("f%d = { kind = 'matern', points = '%d.csv', length = 0.5, sd = 1 }\n", k+1, k)
	}
	l.Write("d.csv", "y\n1\n2\n")
	l.Run(l.Write("e.toml", experiment+"offset = { kind = 'normal', mean = 0, sd = 1 }"))
	for name, words := range map[string][]string{"fields": {"sd of f1", "sd of f2", "sd of f3"}, "bands": {"f1(x)"}, "marginals": {"offset", "prior"}} {
		for _, word := range words {
			if !strings.Contains(l.Read("figures/e_"+name+".svg"), word) {
				t.Errorf("the figure %s lacks %q", name, word)
			}
		}
	}
}
