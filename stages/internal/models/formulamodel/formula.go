// Package formulamodel is the model kind "formula".
package formulamodel

import (
	"context"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/model"
)

// Kind is the model's entry in the catalogue.
var Kind = model.Kind{Name: "formula", New: func() model.Settings { return &settings{} }}

type settings struct {
	Expression string `toml:"expression"`
}

func (s *settings) Inputs(parameters []string) ([]model.Input, error) {
	if s.Expression == "" {
		return nil, model.Invalidf("expression", `missing; give one, as in expression = "b1*(1 - exp(-b2*x))"`)
	}
	e, err := formula.Parse(s.Expression)
	if err != nil {
		return nil, &model.Invalid{Key: "expression", Err: err}
	}
	if len(parameters) == 0 {
		return nil, model.Invalidf("expression", "%s", NoParameters)
	}
	return Inputs(parameters, e), nil
}

func (s *settings) Uses() []string {
	e, err := formula.Parse(s.Expression)
	if err != nil {
		return nil
	}
	return Names(e)
}

// Identity gives the formula one spelling.
func (s *settings) Identity() model.Settings { return &settings{Canonical(s.Expression)} }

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
	b, err := Binding(d, e)
	if err != nil {
		return nil, err
	}
	return b.Bind(e)
}

// Cost allows 20 ns for a row, and as much again for each ten names.
func (s *settings) Cost(rows int) model.Cost {
	return model.Cost{Seconds: 2e-8 * float64(rows+10) * float64(1+len(s.Uses())/10)}
}
