package stored

import (
	"encoding/json"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/model"
)

// Data is the observations, their noise and the model's inputs.
type Data struct {
	Y []float64 `json:"y"`
	// Sigma is the known noise level of each observation, and Covariance, row by
	// row, the whole matrix if the noise is correlated.
	Sigma      []float64     `json:"sigma"`
	Covariance []float64     `json:"covariance"`
	Inputs     model.Columns `json:"inputs"`
}

const columns Table[column] = "data"

// A column is an input, or else one of the other parts of the data.
type column struct {
	Part   string    `arrow:"part"`
	Name   string    `arrow:"name"`
	Values []float64 `arrow:"values"`
	Labels []byte    `arrow:"labels"` // a JSON list
}

const inputPart = "input"

type part struct {
	name   string
	values *[]float64
}

func (d *Data) parts() []part {
	return []part{{"y", &d.Y}, {"sigma", &d.Sigma}, {"covariance", &d.Covariance}}
}

// Write stores the data in a stage's entry.
func (d Data) Write(w *pipeline.Work) error {
	var rows []column
	for _, p := range d.parts() {
		rows = append(rows, column{Part: p.name, Values: *p.values})
	}
	for _, input := range d.Inputs {
		labels, err := json.Marshal(input.Labels)
		if err != nil {
			return err
		}
		rows = append(rows, column{inputPart, input.Name, input.Values, labels})
	}
	return columns.Write(w, rows...)
}

// ReadData reads a data entry.
func ReadData(e *pipeline.Entry) (d Data, err error) {
	rows, err := columns.Read(e)
	for _, row := range rows {
		for _, p := range d.parts() {
			if p.name == row.Part && len(row.Values) > 0 {
				*p.values = row.Values
			}
		}
		if row.Part == inputPart {
			input := model.Column{Name: row.Name, Values: row.Values}
			if err := json.Unmarshal(row.Labels, &input.Labels); err != nil {
				return d, err
			}
			d.Inputs = append(d.Inputs, input)
		}
	}
	return d, err
}
