// Package odemodel is the model kind "ode".
package odemodel

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/solvers/ode"
	"github.com/rtolab/rtolab/stages/internal/models/formulamodel"
	"github.com/rtolab/rtolab/stages/model"
)

// Kind is the model's entry in the catalogue.
var Kind = model.Kind{Name: "ode", New: func() model.Settings {
	return &keys{Method: "auto", Tolerance: ode.DefaultTolerance, MaxSteps: ode.DefaultMaxSteps}
}}

type keys struct {
	Time      string   `toml:"time"`
	StartTime *float64 `toml:"start_time"`
	Subject   []string `toml:"subject"`

	Rates      settings.Value `toml:"rates" json:"-"`
	Initial    settings.Value `toml:"initial" json:"-"`
	States     []state        // Inputs reads them from Rates and Initial
	Expression string         `toml:"expression"`

	Method            string  `toml:"method" oneof:"auto explicit stiff"`
	Tolerance         float64 `toml:"tolerance" min:"1e-13" max:"1e-2"`
	AbsoluteTolerance float64 `toml:"absolute_tolerance" min:"0"`
	MaxSteps          int     `toml:"max_steps" min:"1" max:"10000000"`
}

var methods = map[string]ode.Method{"auto": ode.Auto, "explicit": ode.Explicit, "stiff": ode.Stiff}

func (k *keys) Inputs(parameters []string) ([]model.Input, error) {
	if err := k.readStates(); err != nil {
		return nil, err
	}
	switch {
	case k.Time == "":
		return nil, model.Invalidf("time", `missing; name the column of times, as in time = "day"`)
	case k.Expression == "":
		return nil, model.Invalidf("expression", "missing; say what is observed, as in expression = %q", formula.Quote(k.States[0].Name))
	case len(parameters) == 0:
		return nil, model.Invalidf("rates", "%s", formulamodel.NoParameters)
	}
	system, err := k.system()
	if err != nil {
		return nil, err
	}
	known, inputs := append(slices.Clone(parameters), k.Time), []model.Input{{Name: k.Time}}
	for _, s := range k.States {
		known = append(known, s.Name)
	}
	for _, name := range k.Subject {
		inputs = append(inputs, model.Input{Name: name, Labelled: true})
	}
	for _, input := range formulamodel.Inputs(known, formulas(system)...) {
		if !input.Labelled || !slices.Contains(k.Subject, input.Name) {
			inputs = append(inputs, input)
		}
	}
	return inputs, nil
}

func (k *keys) Uses() []string {
	system, err := k.system()
	if err != nil {
		return nil
	}
	return formulamodel.Names(formulas(system)...)
}

// Identity gives each formula one spelling.
func (k *keys) Identity() model.Settings {
	identity := *k
	identity.Expression, identity.States = formulamodel.Canonical(k.Expression), nil
	for _, s := range k.States {
		identity.States = append(identity.States, state{s.Name, formulamodel.Canonical(s.Rate), formulamodel.Canonical(s.Initial)})
	}
	return &identity
}

// Check settles the start, so that the model is the same when it is opened on
// other rows, as for a figure.
func (k *keys) Check(d model.Design) error {
	if _, err := k.Open(context.Background(), d); err != nil {
		return err
	}
	if k.StartTime == nil {
		i := slices.IndexFunc(d.Inputs, func(c model.Column) bool { return c.Name == k.Time && c.Labels == nil })
		k.StartTime = new(slices.Min(d.Inputs[i].Values))
	}
	return nil
}

func (k *keys) Open(_ context.Context, d model.Design) (rto.Model, error) {
	system, err := k.system()
	if err != nil {
		return nil, err
	}
	b, err := formulamodel.Binding(d, formulas(system)...)
	if err != nil {
		return nil, err
	}
	system.Subject = k.subjects(system, b)
	m, err := ode.New(system, b, ode.Options{
		Method: methods[k.Method], Tolerance: k.Tolerance, AbsoluteTolerance: k.AbsoluteTolerance, MaxSteps: k.MaxSteps,
	})
	if fault, ok := errors.AsType[*ode.Error](err); ok {
		return nil, &model.Invalid{Key: key(fault.Part, fault.State), Err: fault.Err}
	}
	return m, err
}

// subjects returns a label for each combination of the subject columns. By
// default those are the columns that the parameters of the dynamics are by.
func (k *keys) subjects(system ode.System, b formula.Binding) *formula.TextColumn {
	columns := k.Subject
	if len(columns) == 0 {
		dynamic := formulamodel.Names(formulas(system)[1:]...)
		for _, p := range b.Parameters {
			if p.By != nil && slices.Contains(dynamic, p.Name) {
				columns = append(columns, p.By.Name)
			}
		}
	}
	var names []string
	cells := make([]string, b.Rows)
	for _, c := range b.Texts {
		if !slices.Contains(columns, c.Name) {
			continue
		}
		for row, index := range c.Index {
			if names != nil {
				cells[row] += ", "
			}
			// Doubling its commas keeps two combinations from reading alike.
			cells[row] += strings.ReplaceAll(c.Labels[index], ",", ",,")
		}
		names = append(names, c.Name)
	}
	if names == nil {
		return nil
	}
	return new(formula.NewTextColumn(strings.Join(names, ", "), cells))
}

// Cost allows a step and a half for each row, at 0.15 µs for each state. A stiff
// system takes some tens of times as long.
func (k *keys) Cost(rows int) model.Cost {
	return model.Cost{Seconds: 1.5e-7 * float64(len(k.States)) * 1.5 * float64(rows+10)}
}
