// Package ellipticmodel is the model kind "elliptic".
package ellipticmodel

import (
	"context"
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/elliptic"
	"github.com/rtolab/rtolab/stages/model"
)

// Kind is the model's entry in the catalogue. Its defaults are the paper's.
var Kind = model.Kind{Name: "elliptic", New: func() model.Settings {
	return &settings{Nodes: 641, Sensors: elliptic.PaperSensors(), TruthNodes: 151}
}}

type settings struct {
	Nodes      int       `toml:"nodes" min:"3" max:"2000001"`
	Sensors    []float64 `toml:"sensors" min:"0" max:"1"`
	TruthNodes int       `toml:"truth_nodes" min:"3" max:"2000001"`
}

func (*settings) Inputs([]string) ([]model.Input, error) {
	return []model.Input{{Name: "x", Min: 0, Max: 1}}, nil
}

func (s *settings) Check(model.Design) error {
	if len(s.Sensors) == 0 {
		return model.Invalidf("sensors", "the list is empty; give at least one place in [0, 1]")
	}
	return nil
}

func (s *settings) Open(_ context.Context, d model.Design) (rto.Model, error) {
	return elliptic.New(s.Nodes, d.Inputs.Get("x"))
}

func (s *settings) Size() int                 { return s.Nodes }
func (s *settings) Prior() (rto.Prior, error) { return elliptic.NewPrior(s.Nodes) }
func (s *settings) Cost(int) model.Cost       { return model.Cost{Seconds: 4e-9 * float64(s.Nodes)} }
func (s *settings) Grid() model.Field {
	return model.Field{X1: model.Nodes(s.Nodes-1, 1), OnNodes: true}
}

func (*settings) Quantity() model.Quantity {
	return model.Quantity{Name: "kappa", Symbol: "κ", Log: true, Of: elliptic.Conductivity}
}

func (s *settings) Synthetic() model.Synthetic {
	generator := &settings{Nodes: s.TruthNodes, Sensors: s.Sensors, TruthNodes: s.TruthNodes}
	return model.Synthetic{Observations: len(s.Sensors), Sigma: 1e-5, Generator: generator}
}

func (s *settings) Synthesize(context.Context, uint64) (model.Truth, error) {
	m, err := elliptic.New(s.Nodes, s.Sensors)
	if err != nil {
		return model.Truth{}, err
	}
	return model.Truth{
		U:      s.tabulate("u", func(x float64) float64 { return math.Log((elliptic.TrueConductivity(x) - 0.1) / 1.5) }),
		Inputs: model.Columns{{Name: "x", Values: s.Sensors}},
		Y:      m.Observe(s.tabulate("kappa", elliptic.TrueConductivity).Values),
	}, nil
}

func (s *settings) Illustrate(u, _ []float64) ([]model.Field, error) {
	m, err := elliptic.New(s.Nodes, s.Sensors)
	if err != nil {
		return nil, err
	}
	kappa := make([]float64, len(u))
	elliptic.Conductivity(kappa, u)
	return []model.Field{s.tabulate("Source term: f", elliptic.Source), s.Grid().With("Potential: p", m.Potential(kappa))}, nil
}

func (s *settings) tabulate(name string, f func(float64) float64) model.Field {
	grid := s.Grid()
	values := make([]float64, s.Nodes)
	for j, x := range grid.X1 {
		values[j] = f(x)
	}
	return grid.With(name, values)
}
