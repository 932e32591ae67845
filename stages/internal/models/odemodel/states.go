package odemodel

import (
	"maps"
	"slices"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/solvers/ode"
	"github.com/rtolab/rtolab/stages/model"
)

// A state is an [ode.State] as text.
type state struct{ Name, Rate, Initial string }

// key returns the key that holds a part of the system.
func key(part ode.Part, state string) string {
	return [...]string{
		ode.RatePart: "rates." + state, ode.InitialPart: "initial." + state,
		ode.ObservedPart: "expression", ode.TimePart: "time", ode.StartPart: "start_time",
	}[part]
}

// readStates pairs the rates with the initial values. It sorts the states, so
// that their order in the file changes no result.
func (k *keys) readStates() error {
	rates, err := readFormulas(k.Rates, "rates", `{ x = "-k*x" }`)
	if err != nil {
		return err
	}
	initial, err := readFormulas(k.Initial, "initial", `{ x = "x0" }`)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(initial)) {
		if _, ok := rates[name]; !ok {
			return model.Invalidf(key(ode.InitialPart, name), "there is no rate for %s; give one under rates, or remove this", formula.Quote(name))
		}
	}
	k.States = nil
	for _, name := range slices.Sorted(maps.Keys(rates)) {
		if _, ok := initial[name]; !ok {
			return model.Invalidf("initial", "%s has a rate but no initial value; give it a number or a formula", formula.Quote(name))
		}
		k.States = append(k.States, state{name, rates[name], initial[name]})
	}
	return nil
}

// readFormulas reads a table whose values are formulas or numbers.
func readFormulas(v settings.Value, key, example string) (map[string]string, error) {
	table, ok := v.Table()
	if !ok || len(table.Keys()) == 0 {
		return nil, model.Invalidf(key, "give a table with a formula for each state, as in %s = %s", key, example)
	}
	texts := map[string]string{}
	for _, leaf := range table.Leaves() {
		_, isText := leaf.Value.Text()
		if _, isNumber := leaf.Value.Number(); !isText && !isNumber {
			return nil, model.Invalidf(key+"."+leaf.Key, "must be a number, or a formula in quotes")
		}
		texts[leaf.Key] = leaf.Value.String()
	}
	return texts, nil
}

// system parses the formulas.
func (k *keys) system() (system ode.System, fault error) {
	parse := func(text string, part ode.Part, state string) *formula.Expression {
		e, err := formula.Parse(text)
		if err != nil && fault == nil {
			fault = &model.Invalid{Key: key(part, state), Err: err}
		}
		return e
	}
	system = ode.System{Time: k.Time, Start: k.StartTime, Observed: parse(k.Expression, ode.ObservedPart, "")}
	for _, s := range k.States {
		system.States = append(system.States, ode.State{
			Name: s.Name, Rate: parse(s.Rate, ode.RatePart, s.Name), Initial: parse(s.Initial, ode.InitialPart, s.Name),
		})
	}
	return system, fault
}

// formulas returns the observed expression, and then those of the dynamics.
func formulas(system ode.System) []*formula.Expression {
	all := []*formula.Expression{system.Observed}
	for _, s := range system.States {
		all = append(all, s.Rate, s.Initial)
	}
	return all
}
