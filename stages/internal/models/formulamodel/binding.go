package formulamodel

import (
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/model"
)

// NoParameters is the remedy for formulas in an experiment without parameters.
const NoParameters = `say which of its names are parameters, as in b1 = { kind = "normal", mean = 0, sd = 1 } under [parameters], or names = ["b1", "b2"] under [prior]`

// Canonical returns the one spelling of a formula, or the text if it is none.
func Canonical(text string) string {
	if e, err := formula.Parse(text); err == nil {
		return e.String()
	}
	return text
}

// Names returns the variables of the expressions, each once.
func Names(expressions ...*formula.Expression) (names []string) {
	for _, e := range expressions {
		for _, v := range e.Variables() {
			if !slices.Contains(names, v.Name) {
				names = append(names, v.Name)
			}
		}
	}
	return names
}

// Inputs returns the columns that the expressions name: all their variables but
// the known ones. They are optional, since binding can point to the character.
func Inputs(known []string, expressions ...*formula.Expression) (inputs []model.Input) {
	for _, e := range expressions {
		for _, v := range e.Variables() {
			input := model.Input{Name: v.Name, Labelled: v.Text, Optional: true}
			if !slices.Contains(known, v.Name) && !slices.Contains(inputs, input) {
				inputs = append(inputs, input)
			}
		}
	}
	return inputs
}

// Binding returns the parameters and the data of a design, for the given
// expressions and no others.
func Binding(d model.Design, expressions ...*formula.Expression) (formula.Binding, error) {
	b, taken := formula.Binding{Rows: len(d.Y)}, Names(expressions...)
	for _, c := range d.Inputs {
		taken = append(taken, c.Name)
		if c.Labels == nil {
			b.Columns = append(b.Columns, formula.Column{Name: c.Name, Values: c.Values})
			continue
		}
		text := formula.TextColumn{Name: c.Name, Labels: c.Labels, Index: make([]int, len(c.Values))}
		for row, index := range c.Values {
			text.Index[row] = int(index)
		}
		b.Texts = append(b.Texts, text)
	}
	for _, c := range d.Constants {
		taken, b.Constants = append(taken, c.Name), append(b.Constants, formula.Constant(c))
	}
	for _, p := range d.Parameters {
		taken = append(taken, p.Name)
		parameter, size := formula.Parameter{Name: p.Name}, 1
		if i := slices.IndexFunc(b.Texts, func(c formula.TextColumn) bool { return c.Name == p.By }); i >= 0 {
			parameter.By, size = &b.Texts[i], len(b.Texts[i].Labels)
		}
		if p.Size != size {
			return b, fmt.Errorf("the parameter %s has %d values, but a formula takes one, or one for each label of a column", formula.Quote(p.Name), p.Size)
		}
		b.Parameters = append(b.Parameters, parameter)
	}
	// A message about an unknown name should also list the columns that were not
	// read. Nothing uses them, so any values serve.
	for _, name := range d.Headers {
		if !slices.Contains(taken, name) {
			taken = append(taken, name)
			b.Columns = append(b.Columns, formula.Column{Name: name, Values: d.Y})
		}
	}
	return b, nil
}
