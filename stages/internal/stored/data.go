package stored

import (
	"encoding/json"
	"math"
	"slices"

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
	Response   string        `json:"response"` // what Y is, in the user's words; empty if it is several things
	// Missing lists, in order, the observations that the file has a place for but
	// no value. They are in none of the columns. If Masked, the model still gives an
	// output for each.
	Missing []int `json:"missing"`
	Masked  bool  `json:"masked"`
}

// Kept returns the numbers below count that are not among the sorted missing ones.
func Kept(count int, missing []int) (kept []int) {
	for i := range count {
		if _, found := slices.BinarySearch(missing, i); !found {
			kept = append(kept, i)
		}
	}
	return kept
}

// Design returns what a model is given of the data. A masked observation is NaN.
func (d Data) Design(parameters []model.Parameter) model.Design {
	design := model.Design{Parameters: parameters, Inputs: d.Inputs, Y: d.Y, Sigma: d.Sigma}
	if !d.Masked {
		return design
	}
	for _, column := range []*[]float64{&design.Y, &design.Sigma} {
		if *column != nil {
			all := slices.Repeat([]float64{math.NaN()}, len(d.Y)+len(d.Missing))
			for i, place := range Kept(len(all), d.Missing) {
				all[place] = (*column)[i]
			}
			*column = all
		}
	}
	design.Inputs = nil // such a model reads none
	return design
}

const columns Table[column] = "data"

// A column is one of the lists of numbers in the data. The first also describes the rest.
type column struct {
	Values []float64 `arrow:"values"`
	Rest   []byte    `arrow:"rest"` // the Data without those lists, as JSON
}

func (d *Data) lists() []*[]float64 {
	lists := []*[]float64{&d.Y, &d.Sigma, &d.Covariance}
	for i := range d.Inputs {
		lists = append(lists, &d.Inputs[i].Values)
	}
	return lists
}

// Write stores the data in a stage's entry.
func (d Data) Write(w *pipeline.Work) (err error) {
	d.Inputs = slices.Clone(d.Inputs)
	var rows []column
	for _, list := range d.lists() {
		rows, *list = append(rows, column{Values: *list}), nil
	}
	if rows[0].Rest, err = json.Marshal(d); err != nil {
		return err
	}
	return columns.Write(w, rows...)
}

// ReadData reads a data entry.
func ReadData(e *pipeline.Entry) (d Data, err error) {
	rows, err := columns.Read(e)
	if err != nil || len(rows) == 0 {
		return d, err
	}
	if err := json.Unmarshal(rows[0].Rest, &d); err != nil {
		return d, err
	}
	for i, list := range d.lists() {
		if len(rows[i].Values) > 0 {
			*list = rows[i].Values
		}
	}
	return d, nil
}
