// Package poissonmodel is the model kind "poisson".
package poissonmodel

import (
	"context"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/poisson"
	"github.com/rtolab/rtolab/stages/model"
)

// Kind is the model's entry in the catalogue. Its defaults are the benchmark's.
var Kind = model.Kind{Name: "poisson", New: benchmarkSettings}

type settings struct {
	Elements  int     `toml:"elements" min:"8" max:"1024"`
	PriorMean float64 `toml:"prior_mean" min:"-100" max:"100"`
	PriorSD   float64 `toml:"prior_sd" positive:"true" max:"100"`

	Sensors       [][2]float64 `toml:"sensors"`
	TruthElements int          `toml:"truth_elements" min:"8" max:"1024"`
}

// truthElements makes the error of the synthetic data about a fiftieth of that of
// the benchmark's mesh.
const truthElements = 256

func benchmarkSettings() model.Settings {
	s := &settings{
		Elements: poisson.BenchmarkElements, TruthElements: truthElements,
		PriorMean: poisson.BenchmarkPriorMean, PriorSD: poisson.BenchmarkPriorSD,
	}
	for _, p := range poisson.BenchmarkConfig().Points {
		s.Sensors = append(s.Sensors, [2]float64{p.X1, p.X2})
	}
	return s
}

func (*settings) Inputs([]string) ([]model.Input, error) {
	return []model.Input{{Name: "x1", Min: 0, Max: 1}, {Name: "x2", Min: 0, Max: 1}}, nil
}

func (s *settings) Check(model.Design) error {
	const straddles = "with %d elements along a side, some would lie in two of the 8×8 cells; give a multiple of 8"
	switch {
	case s.Elements%poisson.Cells != 0:
		return model.Invalidf("elements", straddles, s.Elements)
	case s.TruthElements%poisson.Cells != 0:
		return model.Invalidf("truth_elements", straddles, s.TruthElements)
	case len(s.Sensors) == 0:
		return model.Invalidf("sensors", "the list is empty; give at least one [x1, x2]")
	}
	for _, x := range s.Sensors {
		if !(poisson.Point{X1: x[0], X2: x[1]}).Inside() {
			return model.Invalidf("sensors", "(%v, %v) is outside the unit square; move it inside", x[0], x[1])
		}
	}
	return nil
}

func (s *settings) Open(_ context.Context, d model.Design) (rto.Model, error) {
	c, x2 := poisson.Config{Elements: s.Elements}, d.Inputs.Get("x2")
	for i, x1 := range d.Inputs.Get("x1") {
		c.Points = append(c.Points, poisson.Point{X1: x1, X2: x2[i]})
	}
	return poisson.New(c)
}

func (*settings) Size() int                   { return poisson.Cells * poisson.Cells }
func (s *settings) Prior() (rto.Prior, error) { return poisson.NewPrior(s.PriorMean, s.PriorSD) }

func (*settings) Quantity() model.Quantity {
	return model.Quantity{Name: "kappa", Symbol: "κ", Log: true, Of: vec.Exp}
}

// Cost is fitted to meshes of 16 to 128 elements. A Jacobian costs several evaluations.
func (s *settings) Cost(int) model.Cost {
	return model.Cost{Seconds: 8e-9 * math.Pow(float64(s.Elements), 2.5), DearJacobian: true}
}

func (*settings) Grid() model.Field {
	return model.Field{X1: model.Centres(poisson.Cells, 1), X2: model.Centres(poisson.Cells, 1), X1Fastest: true}
}
