package experiment

import (
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/setup"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/model"
)

// dataFile reads the observations, their noise levels if the file has them, and
// the model's inputs.
func (l *loader) dataFile(v settings.Value, inputs []model.Input) (*setup.File, error) {
	path, err := l.path(v)
	if err != nil {
		return nil, err
	}
	id := fmt.Sprint(path, inputs)
	if file, ok := l.files.data[id]; ok {
		return file, nil
	}
	// The observations and their noise are no input of the model.
	inputs = slices.DeleteFunc(slices.Clone(inputs), func(c model.Input) bool { return c.Name == "y" || c.Name == "sigma" })
	var want datafile.Columns
	for _, c := range append(inputs, model.Input{Name: "y"}, model.Input{Name: "sigma", Optional: true}) {
		if c.Optional {
			want.Optional = append(want.Optional, c.Name)
		} else {
			want.Required = append(want.Required, c.Name)
		}
	}
	table, err := l.read(v, path, want)
	if err != nil {
		return nil, err
	}
	var data stored.Data
	data.Y, _ = table.Column("y")
	data.Sigma, _ = table.Column("sigma")
	if row := slices.IndexFunc(data.Sigma, func(sigma float64) bool { return sigma <= 0 }); row >= 0 {
		return nil, table.Errorf(row, "sigma", "%v is no standard deviation; give a positive number", data.Sigma[row])
	}
	for _, c := range inputs {
		values, ok := table.Column(c.Name)
		if !ok {
			continue
		}
		if row := slices.IndexFunc(values, func(x float64) bool { return x < c.Min || x > c.Max }); row >= 0 && (c.Min != 0 || c.Max != 0) {
			return nil, table.Errorf(row, c.Name, "%v is outside the model's range, %v to %v; correct it or remove the row", values[row], c.Min, c.Max)
		}
		data.Inputs = append(data.Inputs, model.Column{Name: c.Name, Values: values})
	}
	l.files.data[id] = setup.NewFile(data)
	return l.files.data[id], nil
}
