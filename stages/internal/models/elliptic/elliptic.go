// Package elliptic is the model kind "elliptic".
package elliptic

import (
	"context"
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/elliptic"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

type settings struct {
	Nodes      int       `toml:"nodes" json:"nodes" min:"3" max:"2000001"`
	Sensors    []float64 `toml:"sensors" json:"sensors" min:"0" max:"1"`
	TruthNodes int       `toml:"truth_nodes" json:"truth_nodes" min:"3" max:"2000001"`
}

// New returns the paper's settings.
func New() model.Settings {
	return &settings{Nodes: 641, Sensors: elliptic.PaperSensors(), TruthNodes: 151}
}

func (*settings) Columns([]string) ([]model.Column, error) {
	return []model.Column{{Name: "x", Min: 0, Max: 1}}, nil
}

func (s *settings) Check(model.Design) error {
	if len(s.Sensors) == 0 {
		return model.Invalidf("sensors", "the list is empty; give at least one place in [0, 1]")
	}
	return nil
}

func (s *settings) Open(_ context.Context, d model.Design) (rto.Model, error) {
	return elliptic.New(s.Nodes, d.Columns.Get("x"))
}

func (s *settings) Size() int                 { return s.Nodes }
func (*settings) Dimension() int              { return 1 }
func (s *settings) Observations() int         { return len(s.Sensors) }
func (s *settings) Prior() (rto.Prior, error) { return elliptic.NewPrior(s.Nodes) }
func (*settings) Quantity(kappa, u []float64) { elliptic.Conductivity(kappa, u) }
func (*settings) Sigma() float64              { return 1e-5 }
func (s *settings) Cost() (float64, bool)     { return 4e-9 * float64(s.Nodes), false }

func (s *settings) Mesh() ([]string, record.Field) { return model.Indexed("kappa", s.Nodes), s.grid() }

func (s *settings) grid() record.Field {
	x := make([]float64, s.Nodes)
	for j := range x {
		x[j] = float64(j) / float64(s.Nodes-1)
	}
	return record.Field{X1: x, OnNodes: true}
}

func (s *settings) Generator() model.Builtin {
	return &settings{Nodes: s.TruthNodes, Sensors: s.Sensors, TruthNodes: s.TruthNodes}
}

func (s *settings) tabulate(name string, f func(float64) float64) record.Field {
	grid := s.grid()
	values := make([]float64, s.Nodes)
	for j, x := range grid.X1 {
		values[j] = f(x)
	}
	return grid.With(name, values)
}

func (s *settings) Synthesize(context.Context, uint64) (record.Vectors, record.Field, error) {
	m, err := elliptic.New(s.Nodes, s.Sensors)
	if err != nil {
		return nil, record.Field{}, err
	}
	kappa := s.tabulate("kappa", elliptic.TrueConductivity)
	columns := record.Vectors{{Name: "x", Values: s.Sensors}, {Name: "y", Values: m.Observe(kappa.Values)}}
	return columns, s.tabulate("u", func(x float64) float64 { return math.Log((elliptic.TrueConductivity(x) - 0.1) / 1.5) }), nil
}

func (s *settings) Scene(u, _ []float64) (record.Fields, error) {
	m, err := elliptic.New(s.Nodes, s.Sensors)
	if err != nil {
		return nil, err
	}
	kappa := make([]float64, len(u))
	elliptic.Conductivity(kappa, u)
	return record.Fields{s.tabulate("source", elliptic.Source), s.grid().With("potential", m.Potential(kappa))}, nil
}
