package summary

import (
	"errors"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Detail is what figures need of a point.
type Detail struct {
	*Point
	Marginals []Marginal
	Layout    stored.Layout
	Masses    []float64 // of the modes
	Fields    stored.Fields
	Traces    []Trace
	Intervals []Interval
	Data      stored.Data
	// Fitted and Sigma are the model's output and the noise level of each row, at the best mode.
	Fitted, Sigma []float64
}

// Detail reads the rest of the point's summary, and its entries of those three stages.
func (p *Point) Detail(preview, data, mode *pipeline.Entry) (*Detail, error) {
	d := &Detail{Point: p}
	var errs [6]error
	d.Marginals, errs[0] = p.Posterior()
	d.Layout, errs[1] = p.Layout()
	d.Fields, errs[2] = Fields.Read(preview)
	d.Traces, errs[3] = Traces.Read(preview)
	d.Intervals, errs[4] = Intervals.Read(preview)
	d.Data, errs[5] = stored.ReadData(data)
	summaries, errSummaries := p.Modes()
	modes, errModes := stored.Modes.Read(mode)
	search, errSearch := stored.Searches.One(mode)
	if err := errors.Join(append(errs[:], errSummaries, errModes, errSearch)...); err != nil {
		return nil, err
	}
	for _, s := range summaries {
		d.Masses = append(d.Masses, s.Mass)
	}
	d.Fitted, d.Sigma = modes[0].F, d.Data.Sigma
	if len(search.Sigma) > 0 {
		d.Sigma = search.Sigma
	}
	return d, nil
}
