package summary

import (
	"context"
	"errors"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// Summary gathers the results of one point. It reads "mesh", "data", "map",
// "svd" if there is one, "chain", "batch" and "diagnostics".
type Summary struct{}

// Kind implements [pipeline.Task].
func (*Summary) Kind() string { return "summary" }

// A point is the inputs of a Summary.
type point struct {
	grid      record.Field
	data      record.Vectors
	truth     record.Fields
	mode      record.Mode
	spectrum  []singularValue
	chains    []chain
	marginals []result.Marginal
}

type singularValue struct {
	Lambda float64 `arrow:"lambda"`
}

func readPoint(w *pipeline.Work) (*point, error) {
	p := &point{}
	var components []record.Component
	var errs [8]error
	components, errs[0] = record.Components.Read(w.Input("mesh"))
	p.grid, errs[1] = record.Grid.One(w.Input("mesh"))
	p.data, errs[2] = record.Columns.Read(w.Input("data"))
	p.truth, errs[3] = record.Truth.Read(w.Input("data"))
	p.mode, errs[4] = record.Modes.One(w.Input("map"))
	p.spectrum, errs[5] = record.Table[singularValue](record.Triplets).Read(w.Input("svd"))
	p.chains, errs[6] = readChains(w)
	p.marginals, errs[7] = result.Posterior.ReadAll(w.Inputs("diagnostics"))
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	for j := range p.marginals {
		p.marginals[j].Name = components[j].Name
	}
	return p, nil
}

// Run implements [pipeline.Task].
func (*Summary) Run(_ context.Context, w *pipeline.Work) error {
	p, err := readPoint(w)
	if err != nil {
		return err
	}
	fields, err := p.fields()
	if err != nil {
		return err
	}
	traces, err := p.traces()
	if err != nil {
		return err
	}
	fit, err := p.fit()
	if err != nil {
		return err
	}
	measured := &result.Point{Measures: p.measures()}
	return errors.Join(
		result.Measures.Write(w, measured.Measures...),
		result.Warnings.Write(w, p.warnings(measured)...),
		result.Posterior.Write(w, p.marginals...),
		result.Fields.Write(w, fields...),
		result.Traces.Write(w, traces...),
		result.Fit.Write(w, fit...),
	)
}
