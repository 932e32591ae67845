// Package toy is the model kind "toy".
package toy

import (
	"context"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/toy"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

type settings struct {
	Name  string    `toml:"name" json:"name" oneof:"plane curve wave"`
	Truth []float64 `toml:"truth" json:"truth"`
}

// New returns the default settings.
func New() model.Settings { return &settings{Name: "plane", Truth: []float64{0.5}} }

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

func (*settings) Columns([]string) ([]model.Column, error) { return nil, nil }

func (s *settings) Check(d model.Design) error {
	n, m := s.model().Dims()
	if len(s.Truth) != 1 && len(s.Truth) != n {
		return model.Invalidf("truth", "%d values for %d parameters; give one value, or one for each parameter", len(s.Truth), n)
	}
	if rows := len(d.Columns.Get("y")); d.Columns != nil && rows != m {
		return model.Invalidf("name", "this model gives %d observations but the data file has %d rows", m, rows)
	}
	return nil
}

func (s *settings) Open(context.Context, model.Design) (rto.Model, error) { return s.model(), nil }

func (s *settings) Size() int {
	n, _ := s.model().Dims()
	return n
}

func (s *settings) Observations() int {
	_, m := s.model().Dims()
	return m
}

func (s *settings) Mesh() ([]string, record.Field) {
	return []string{"u1", "u2"}[:s.Size()], record.Field{}
}

func (*settings) Dimension() int              { return 0 }
func (s *settings) Prior() (rto.Prior, error) { return prior.Standard(s.Size()), nil }
func (*settings) Quantity(dst, u []float64)   { copy(dst, u) }
func (*settings) Sigma() float64              { return 1 }
func (*settings) Cost() (float64, bool)       { return 1e-7, false }
func (s *settings) Generator() model.Builtin  { return s }

func (s *settings) Synthesize(context.Context, uint64) (record.Vectors, record.Field, error) {
	n, m := s.model().Dims()
	u, y := model.Broadcast(s.Truth, n), make([]float64, m)
	return record.Vectors{{Name: "y", Values: y}}, record.Field{Name: "u", Values: u}, s.model().Evaluate(y, u)
}
