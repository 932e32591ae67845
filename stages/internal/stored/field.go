package stored

import (
	"cmp"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/matern"
	"github.com/rtolab/rtolab/stages/model"
)

// A RandomField is the entry of a field stage.
type RandomField struct {
	Factor *matern.Factor
	Grid   model.Field
}

const factors Table[factor] = "factor"

type factor struct {
	Order      []int     `arrow:"order"`
	Ends       []int     `arrow:"ends"`
	Spreads    []float64 `arrow:"spreads"`
	Neighbours []int     `arrow:"neighbours"`
	Weights    []float64 `arrow:"weights"`
	Error      float64   `arrow:"error"`
}

// Write stores the field in a stage's entry.
func (r RandomField) Write(w *pipeline.Work) error {
	f := r.Factor
	row := factor{convert[int](f.Order), convert[int](f.Ends), f.Spreads, convert[int](f.Neighbours), f.Weights, f.Error}
	return cmp.Or(factors.Write(w, row), grids.Write(w, r.Grid))
}

// ReadRandomFields reads the entries of field stages.
func ReadRandomFields(entries []*pipeline.Entry) ([]RandomField, error) {
	fields := make([]RandomField, len(entries))
	for i, e := range entries {
		f, err := factors.One(e)
		if err != nil {
			return nil, err
		}
		fields[i].Factor = &matern.Factor{
			Order: convert[int32](f.Order), Ends: convert[int32](f.Ends), Spreads: f.Spreads,
			Neighbours: convert[int32](f.Neighbours), Weights: f.Weights, Error: f.Error,
		}
		if fields[i].Grid, err = grids.One(e); err != nil {
			return nil, err
		}
	}
	return fields, nil
}

func convert[To, From int | int32](x []From) []To {
	converted := make([]To, len(x))
	for i, value := range x {
		converted[i] = To(value)
	}
	return converted
}
