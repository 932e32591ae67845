// Package formula is the model kind "formula".
package formula

import (
	"context"
	"math"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/internal/model"
)

type settings struct {
	Expression string `toml:"expression" json:"expression"`
}

// New returns empty settings.
func New() model.Settings { return &settings{} }

func (s *settings) Columns(parameters []string) ([]model.Column, error) {
	if s.Expression == "" {
		return nil, model.Invalidf("expression", `missing; give one, as in expression = "b1*(1 - exp(-b2*x))"`)
	}
	e, err := formula.Parse(s.Expression)
	if err != nil {
		return nil, &model.Invalid{Key: "expression", Err: err}
	}
	if len(parameters) == 0 {
		return nil, model.Invalidf("expression", `say which of its names are parameters, as in names = ["b1", "b2"] under [prior]`)
	}
	var columns []model.Column
	for _, v := range e.Variables() {
		if !slices.Contains(parameters, v.Name) {
			columns = append(columns, model.Column{Name: v.Name, Min: math.Inf(-1), Max: math.Inf(1), Optional: true})
		}
	}
	return columns, nil
}

func (s *settings) Check(d model.Design) error {
	if _, err := s.Open(context.Background(), d); err != nil {
		return &model.Invalid{Key: "expression", Err: err}
	}
	return nil
}

func (s *settings) Open(_ context.Context, d model.Design) (rto.Model, error) {
	e, err := formula.Parse(s.Expression)
	if err != nil {
		return nil, err
	}
	var columns []formula.Column
	for _, c := range d.Columns {
		// The observations and their noise are no input of the model.
		if c.Name != "y" && c.Name != "sigma" {
			columns = append(columns, formula.Column(c))
		}
	}
	return formula.New(e, d.Parameters, columns, len(d.Columns.Get("y")))
}

func (*settings) Cost() (float64, bool) { return 2e-6, false }
