package experiment

import (
	"cmp"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/stages/model"
)

// A response is one of the things that data.y says were observed.
type response struct {
	text, label string
	column      string              // if it is a column as it stands
	expression  *formula.Expression // otherwise
	inputs      []model.Input
	place       settings.Value
}

// parseResponses reads data.y: a column or an expression, a list of those, or a
// table that labels each.
func parseResponses(y settings.Value, headers []string) (responses []response, err error) {
	if y.IsZero() {
		return []response{{text: "y", column: "y", inputs: []model.Input{{Name: "y"}}}}, nil
	}
	given := []settings.Setting{{Value: y}}
	if list, ok := y.List(); ok {
		given = nil
		for _, v := range list {
			given = append(given, settings.Setting{Value: v})
		}
	} else if table, ok := y.Table(); ok {
		given = table.Leaves()
	}
	for _, g := range given {
		r, err := parseResponse(g.Value, headers)
		if err != nil {
			return nil, err
		}
		r.label = cmp.Or(g.Key, r.label)
		if slices.ContainsFunc(responses, func(other response) bool { return other.label == r.label }) {
			return nil, y.Errorf(`two responses have the label %q; label them in a table, as in y = { first = "a", second = "log(a)" }`, r.label)
		}
		responses = append(responses, r)
	}
	if len(responses) == 0 {
		return nil, y.Errorf(`name at least one column, as in y = "height"`)
	}
	return responses, nil
}

func parseResponse(v settings.Value, headers []string) (r response, err error) {
	text, ok := v.Text()
	if !ok || text == "" {
		return r, v.Errorf(`give a column or an expression in quotes, as in y = "log(height)"`)
	}
	r = response{text: text, label: text, place: v}
	// A column's own name needs no back quotes here, whatever it holds.
	if slices.Contains(headers, text) {
		r.column = text
	} else if r.expression, err = formula.Parse(text); err != nil {
		return r, v.Errorf("this is neither a column (the file has %s) nor an expression: %v", datafile.List(headers), err)
	} else if name, bare := r.expression.Name(); bare {
		r.column, r.text, r.expression = name, name, nil
	}
	if r.column != "" {
		r.inputs = []model.Input{{Name: r.column}}
	} else {
		for _, variable := range r.expression.Variables() {
			r.inputs = append(r.inputs, model.Input{Name: variable.Name, Labelled: variable.Text})
		}
	}
	if len(r.inputs) == 0 {
		return r, v.Errorf("the expression names no column; give one of %s", datafile.List(headers))
	}
	if len(r.inputs) == 1 {
		r.label = r.inputs[0].Name
	}
	return r, nil
}

// evaluate returns the response in every row. It must be finite but in the given rows.
func (r response) evaluate(table *datafile.Data, missing map[int]bool) ([]float64, error) {
	if values, ok := table.Column(r.column); ok {
		return values, nil
	}
	// A row that is whole stands in for those that are left out, so that they raise no error.
	rows, whole := make([]cell, table.Rows()), 0
	for missing[whole] && whole < len(rows)-1 {
		whole++
	}
	for row := range rows {
		rows[row].row = row
		if missing[row] {
			rows[row].row = whole
		}
	}
	binding := formula.Binding{Rows: len(rows)}
	for _, c := range r.inputs {
		if text, ok := table.Labels(c.Name); ok && c.Labelled {
			cells := make([]string, len(text.Index))
			for row, at := range rows {
				if level := text.Index[at.row]; level >= 0 {
					cells[row] = text.Levels[level]
				}
			}
			binding.Texts = append(binding.Texts, formula.NewTextColumn(c.Name, cells))
		} else if values, ok := table.Column(c.Name); ok {
			binding.Columns = append(binding.Columns, formula.Column{Name: c.Name, Values: pick(values, rows)})
		}
	}
	if missing[whole] {
		return nil, nil
	}
	values, err := binding.Values(r.expression)
	if err != nil {
		return nil, r.place.Errorf("%v", err)
	}
	for row, y := range values {
		if (math.IsNaN(y) || math.IsInf(y, 0)) && !missing[row] {
			return nil, table.Errorf(row, "", "%s is %v here; correct the row, write NA to leave it out, or change data.y", r.text, y)
		}
	}
	return values, nil
}
