// Membrane is rtolab with one more model: a small PDE that offers, through package
// model, all that the built-in ones do. From this folder:
//
//	go run . verify membrane.toml
//	go run . check membrane.toml
package main

import (
	"context"
	"embed"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/stages/model"
)

// Editing these files, or a module that they import, reruns the model's stages.
//
//go:embed *.go
var source embed.FS

var kind = model.Kind{
	Name: "membrane", Source: source,
	New: func() model.Settings { return &settings{Cells: 12, Length: 0.4} },
}

func main() { rtolab.Main(kind) }

// settings is the model's keys under [model].
type settings struct {
	Cells  int     `toml:"cells" min:"4" max:"40"` // along each side of the unit square
	Length float64 `toml:"length" positive:"true"` // the prior's correlation length
}

func (s *settings) Inputs([]string) ([]model.Input, error) {
	return []model.Input{{Name: "x1", Max: 1}, {Name: "x2", Max: 1}}, nil
}

func (s *settings) Open(_ context.Context, d model.Design) (rto.Model, error) {
	return newMembrane(s.Cells, d.Inputs.Get("x1"), d.Inputs.Get("x2")), nil
}

func (s *settings) Size() int { return s.Cells * s.Cells }

func (s *settings) Grid() model.Field {
	return model.Field{X1: model.Centres(s.Cells, 1), X2: model.Centres(s.Cells, 1)}
}

// Prior is Matérn's covariance of smoothness 3/2, with unit variance.
func (s *settings) Prior() (rto.Prior, error) {
	grid, covariance := s.Grid(), mat.NewSymDense(s.Size(), nil)
	for i := range s.Size() {
		for j := range i + 1 {
			a, b := grid.Place(i), grid.Place(j)
			x := math.Sqrt(12) * math.Hypot(a[0]-b[0], a[1]-b[1]) / s.Length
			covariance.SetSym(i, j, (1+x)*math.Exp(-x))
		}
	}
	return prior.Correlated(make([]float64, s.Size()), covariance)
}

func (*settings) Quantity() model.Quantity {
	return model.Quantity{Name: "stiffness", Symbol: "k", Log: true, Of: func(k, u []float64) {
		for j := range k {
			k[j] = stiffness(u[j])
		}
	}}
}

// Cost is that of a banded Cholesky factorization.
func (s *settings) Cost(int) model.Cost {
	return model.Cost{Seconds: 2e-9 * math.Pow(float64(s.Cells), 4)}
}

const sensors = 4 // along each side

func (*settings) Synthetic() model.Synthetic {
	return model.Synthetic{Observations: sensors * sensors, Sigma: 2e-4}
}

// Synthesize observes a foundation with one stiff patch.
func (s *settings) Synthesize(context.Context, uint64) (model.Truth, error) {
	u := s.Grid().With("u", make([]float64, s.Size()))
	for j := range u.Values {
		x := u.Place(j)
		r := math.Hypot(x[0]-0.35, x[1]-0.6)
		u.Values[j] = 1.5*math.Exp(-r*r/0.05) - 0.3
	}
	var x1, x2 []float64
	for _, a := range model.Centres(sensors, 1) {
		for _, b := range model.Centres(sensors, 1) {
			x1, x2 = append(x1, a), append(x2, b)
		}
	}
	truth := model.Truth{U: u, Inputs: model.Columns{{Name: "x1", Values: x1}, {Name: "x2", Values: x2}}, Y: make([]float64, len(x1))}
	return truth, newMembrane(s.Cells, x1, x2).Evaluate(truth.Y, u.Values)
}

func (s *settings) Illustrate(u, _ []float64) ([]model.Field, error) {
	at, err := newMembrane(s.Cells, nil, nil).solve(u)
	if err != nil {
		return nil, err
	}
	return []model.Field{s.Grid().With("Deflection: p", at.p.RawVector().Data)}, nil
}
