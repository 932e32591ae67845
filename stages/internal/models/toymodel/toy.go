// Package toymodel is the model kind "toy".
package toymodel

import (
	"context"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/toy"
	"github.com/rtolab/rtolab/stages/model"
)

// Kind is the model's entry in the catalogue.
var Kind = model.Kind{Name: "toy", New: func() model.Settings { return &settings{Name: "plane", Truth: []float64{0.5}} }}

type settings struct {
	Name  string    `toml:"name" oneof:"plane curve wave"`
	Truth []float64 `toml:"truth"`
}

func (s *settings) model() *toy.Model {
	switch s.Name {
	case "curve":
		return toy.Curve()
	case "wave":
		return toy.Wave()
	default:
		return toy.Plane()
	}
}

func (s *settings) Check(d model.Design) error {
	n, m := s.model().Dims()
	if len(s.Truth) != 1 && len(s.Truth) != n {
		return model.Invalidf("truth", "%d values for %d parameters; give one value, or one for each parameter", len(s.Truth), n)
	}
	if d.Y != nil && len(d.Y) != m {
		return model.Invalidf("name", "this model gives %d observations but the data file has %d rows", m, len(d.Y))
	}
	return nil
}

func (s *settings) Open(context.Context, model.Design) (rto.Model, error) { return s.model(), nil }

func (s *settings) Size() int {
	n, _ := s.model().Dims()
	return n
}

func (s *settings) Prior() (rto.Prior, error) { return prior.Standard(s.Size()), nil }
func (s *settings) Quantity() model.Quantity {
	return model.Quantity{Names: []string{"u1", "u2"}[:s.Size()]}
}
func (*settings) Cost(int) model.Cost { return model.Cost{Seconds: 1e-7} }

func (s *settings) Synthetic() model.Synthetic {
	_, m := s.model().Dims()
	return model.Synthetic{Observations: m, Sigma: 1}
}

func (s *settings) Synthesize(context.Context, uint64) (model.Truth, error) {
	n, m := s.model().Dims()
	u, y := slices.Repeat(s.Truth, n/len(s.Truth)), make([]float64, m)
	return model.Truth{U: model.Field{Values: u}, Y: y}, s.model().Evaluate(y, u)
}
