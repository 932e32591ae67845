package experiment

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// A request is what a point needs from its data file.
type request struct {
	inputs []model.Input
	// noiseInputs are those of noise.sigma, which may include a response, as in "0.05*y".
	noiseInputs []model.Input
	// sigmaColumn takes a column sigma, if there is one, as the noise level of each row.
	sigmaColumn bool
	// fixedOutputs says that the model gives an output for every row of the file,
	// so a row without an observation is masked and not dropped.
	fixedOutputs bool
}

// A dataFile is a file as one request reads it.
type dataFile struct {
	*setup.File
	headers []string
	// observedInput is an input that was asked for but withheld, since it is a response.
	observedInput string
}

// dataFile reads the observations, their noise levels if the file has them, and
// the inputs. With several responses, each row of the file gives one row for each.
func (l *loader) dataFile(given *dataTable, want request) (*dataFile, error) {
	path, err := l.path(given.File)
	if err != nil {
		return nil, err
	}
	id := fmt.Sprintf("%q %#v", []string{path, given.Y.String(), given.Label, given.Sheet, given.TimeUnit}, want)
	if file, ok := l.files.data[id]; ok {
		return file, nil
	}
	file, err := datafile.Open(path, given.Sheet)
	if err != nil {
		return nil, fileError(given.File, path, err)
	}
	r := &reading{dataTable: given, request: want}
	if r.responses, err = parseResponses(given.Y, file.Names()); err != nil {
		return nil, err
	}
	if err := r.read(file); err != nil {
		return nil, err
	}
	data, err := r.assemble()
	if err != nil {
		return nil, err
	}
	l.note(r.table.Notes...)
	l.note(r.notes...)
	read := &dataFile{File: setup.NewFile(data), headers: r.table.Names}
	if i := slices.IndexFunc(want.inputs, r.isResponse); i >= 0 {
		read.observedInput = want.inputs[i].Name
	}
	l.files.data[id] = read
	return read, nil
}

// A reading is a data file on its way to [stored.Data].
type reading struct {
	*dataTable
	request
	responses []response
	table     *datafile.Data
	notes     []string
}

// labelsResponses reports whether an input is the column that tells several responses apart.
func (r *reading) labelsResponses(c model.Input) bool {
	return len(r.responses) > 1 && c.Name == r.Label
}

func (r *reading) isResponse(c model.Input) bool {
	return slices.ContainsFunc(r.responses, func(y response) bool { return y.column == c.Name })
}

func (r *reading) read(file *datafile.File) (err error) {
	// An observation and its noise are no input of the model.
	r.inputs = slices.DeleteFunc(slices.Clone(r.inputs), func(c model.Input) bool {
		return r.sigmaColumn && c.Name == "sigma" || r.isResponse(c)
	})
	r.inputs = append(r.inputs, r.noiseInputs...)
	want := datafile.Columns{AllowMissing: true}
	if r.TimeUnit != "" {
		if want.TimeUnit, err = datafile.ParseTimeUnit(r.TimeUnit); err != nil {
			return r.Place.Errorf("time_unit", "%v", err)
		}
	}
	all := slices.DeleteFunc(slices.Clone(r.inputs), r.labelsResponses)
	for _, y := range r.responses {
		all = append(all, y.inputs...)
	}
	if r.sigmaColumn {
		all = append(all, model.Input{Name: "sigma", Optional: true})
	}
	for _, c := range all {
		list := &want.Required
		if c.Labelled {
			list = &want.Labels
		} else if c.Optional {
			list = &want.Optional
		}
		if !slices.Contains(*list, c.Name) {
			*list = append(*list, c.Name)
		}
	}
	want.Optional = slices.DeleteFunc(want.Optional, func(name string) bool { return slices.Contains(want.Required, name) })
	r.table, err = file.Read(want)
	if missing, ok := errors.AsType[*datafile.NoColumnError](err); ok && missing.Name == "y" && r.Y.IsZero() {
		return fmt.Errorf(`%w. To observe another column, name it under [data], as in y = "height"`, err)
	} else if err != nil {
		return err
	}
	if r.TimeUnit != "" && len(r.table.Times) == 0 {
		return r.Place.Errorf("time_unit", "no column in use holds dates or clock times; remove this key")
	}
	return nil
}

// A cell is one observation: a row of the file, and one of the responses.
type cell struct{ row, response int }

func (r *reading) assemble() (data stored.Data, err error) {
	values := make([][]float64, len(r.responses))
	lacking := make([]map[int]bool, len(r.responses))
	for k, y := range r.responses {
		lacking[k] = r.missing(y)
		if values[k], err = y.evaluate(r.table, lacking[k]); err != nil {
			return data, err
		}
	}
	var cells []cell
	for row := range r.table.Rows() {
		for k := range r.responses {
			if lacking[k][row] {
				data.Missing = append(data.Missing, row*len(r.responses)+k)
			} else {
				cells, data.Y = append(cells, cell{row, k}), append(data.Y, values[k][row])
			}
		}
	}
	if len(cells) == 0 {
		return data, r.table.Errorf(-1, "", "every row lacks a value in a column that is used; fill some in")
	}
	data.Masked = r.fixedOutputs && len(data.Missing) > 0
	if len(r.responses) == 1 {
		data.Response = r.responses[0].text
	}
	if sigma, ok := r.table.Column("sigma"); ok && r.sigmaColumn {
		data.Sigma = pick(sigma, cells)
		if i := slices.IndexFunc(data.Sigma, func(sigma float64) bool { return sigma <= 0 }); i >= 0 {
			return data, r.table.Errorf(cells[i].row, "sigma", "%v is no standard deviation; give a positive number", data.Sigma[i])
		}
	}
	data.Inputs, err = r.columns(cells)
	return data, err
}

// missing returns the rows that cannot give an observation of y, and notes them.
func (r *reading) missing(y response) map[int]bool {
	var used []string
	for _, c := range slices.Concat(r.inputs, y.inputs) {
		used = append(used, c.Name)
	}
	if r.sigmaColumn {
		used = append(used, "sigma")
	}
	outcome := "left out"
	if len(r.responses) > 1 {
		outcome += " of " + y.label
	}
	if note := r.table.MissingNote(outcome, used...); note != "" {
		r.notes = append(r.notes, note)
	}
	rows := map[int]bool{}
	for _, row := range r.table.Missing(used...) {
		rows[row] = true
	}
	return rows
}

// columns returns the inputs at the given cells.
func (r *reading) columns(cells []cell) (columns model.Columns, err error) {
	inputs := r.inputs
	if len(r.responses) > 1 {
		inputs = append(slices.DeleteFunc(slices.Clone(inputs), r.labelsResponses), model.Input{Name: r.Label, Labelled: true})
	}
	for _, c := range inputs {
		if slices.ContainsFunc(columns, func(have model.Column) bool { return have.Name == c.Name && c.Labelled == (have.Labels != nil) }) {
			continue
		}
		if c.Labelled {
			columns = append(columns, r.labels(c, cells))
		} else if all, ok := r.table.Column(c.Name); ok {
			values := pick(all, cells)
			if i := slices.IndexFunc(values, func(x float64) bool { return x < c.Min || x > c.Max }); i >= 0 && (c.Min != 0 || c.Max != 0) {
				return nil, r.table.Errorf(cells[i].row, c.Name, "%v is outside the model's range, %v to %v; correct it or remove the row", values[i], c.Min, c.Max)
			}
			columns = append(columns, model.Column{Name: c.Name, Values: values})
		}
	}
	return columns, nil
}

// labels returns a column of text, with the labels that the cells have, in order of
// first appearance.
func (r *reading) labels(c model.Input, cells []cell) model.Column {
	text, _ := r.table.Labels(c.Name)
	column, place := model.Column{Name: c.Name}, map[string]float64{}
	for _, at := range cells {
		label := r.responses[at.response].label
		if !r.labelsResponses(c) {
			label = text.Levels[text.Index[at.row]]
		}
		if _, seen := place[label]; !seen {
			place[label], column.Labels = float64(len(place)), append(column.Labels, label)
		}
		column.Values = append(column.Values, place[label])
	}
	return column
}

func pick(column []float64, cells []cell) []float64 {
	values := make([]float64, len(cells))
	for i, at := range cells {
		values[i] = column[at.row]
	}
	return values
}
