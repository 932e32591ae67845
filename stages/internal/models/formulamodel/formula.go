// Package formulamodel is the model kind "formula".
package formulamodel

import (
	"context"
	"slices"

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
	if _, err := formula.Parse(s.Expression); err != nil {
		return nil, &model.Invalid{Key: "expression", Err: err}
	}
	if len(parameters) == 0 {
		return nil, model.Invalidf("expression", `say which of its names are parameters, as in names = ["b1", "b2"] under [prior]`)
	}
	var inputs []model.Input
	for _, name := range s.Uses() {
		if !slices.Contains(parameters, name) {
			inputs = append(inputs, model.Input{Name: name, Optional: true})
		}
	}
	return inputs, nil
}

func (s *settings) Uses() (names []string) {
	if e, err := formula.Parse(s.Expression); err == nil {
		for _, v := range e.Variables() {
			names = append(names, v.Name)
		}
	}
	return names
}

// Identity gives the formula one spelling.
func (s *settings) Identity() model.Settings {
	if e, err := formula.Parse(s.Expression); err == nil {
		return &settings{e.String()}
	}
	return s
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
	var parameters []string
	for _, p := range d.Parameters {
		parameters = append(parameters, p.Name)
	}
	var columns []formula.Column
	for _, c := range d.Inputs {
		columns = append(columns, formula.Column{Name: c.Name, Values: c.Values})
	}
	return formula.New(e, parameters, columns, len(d.Y))
}

func (*settings) Cost(rows int) model.Cost { return model.Cost{Seconds: 2e-8 * float64(rows+10)} }
