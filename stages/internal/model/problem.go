package model

import (
	"context"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// A Problem is the settings that, with a data entry, give an inverse problem.
type Problem struct {
	Model Ref    `json:"model"`
	Prior *Prior `json:"prior"` // nil for a Builtin
}

// Opened is a Problem ready for sampling.
type Opened struct {
	*rto.Problem
	Change Change
	// Quantity maps u to the variables that results are given in.
	Quantity func(dst, u []float64)
}

// Open reads the stage's input "data" and builds the problem.
func (p Problem) Open(ctx context.Context, w *pipeline.Work) (*Opened, error) {
	data, err := ReadData(w.Input("data"))
	if err != nil {
		return nil, err
	}
	return p.With(ctx, data)
}

// With builds the problem of the given data.
func (p Problem) With(ctx context.Context, data Data) (*Opened, error) {
	settings, err := p.Model.Settings()
	if err != nil {
		return nil, err
	}
	design := Design{Columns: data.Columns}
	if p.Prior != nil {
		design.Parameters = p.Prior.Names
	}
	forward, err := settings.Open(ctx, design)
	if err != nil {
		return nil, err
	}
	o := &Opened{Quantity: func(dst, u []float64) { copy(dst, u) }}
	if builtin, ok := settings.(Builtin); ok {
		o.Quantity = builtin.Quantity
		o.Change.Gaussian, err = builtin.Prior()
	} else {
		o.Change, err = p.priorOf(forward)
	}
	if err != nil {
		return nil, err
	}
	if transform := o.Change.Transform; transform != nil {
		forward, o.Quantity = transform.Compose(forward), transform.ToUser
	}
	noise, err := data.Noise()
	if err != nil {
		return nil, err
	}
	o.Problem, err = rto.NewProblem(forward, o.Change.Gaussian, noise, data.Columns.Get("y"))
	return o, err
}

func (p Problem) priorOf(forward rto.Model) (Change, error) {
	n, _ := forward.Dims()
	if size := p.Prior.Size(); size != 0 && size != n {
		return Change{}, fmt.Errorf("the model has %d parameters but [prior] describes %d", n, size)
	}
	change, err := p.Prior.Open(n)
	if err != nil {
		return change, fmt.Errorf("prior.%w", err)
	}
	return change, nil
}

// Data is the observations, with their noise.
type Data struct {
	Columns    record.Vectors // y, sigma, and what the model reads
	Covariance Matrix         // empty for independent noise
}

// ReadData reads a data entry.
func ReadData(e *pipeline.Entry) (data Data, err error) {
	if data.Columns, err = record.Columns.Read(e); err != nil {
		return data, err
	}
	rows, err := record.Covariance.Read(e)
	for _, row := range rows {
		data.Covariance.Values = append(data.Covariance.Values, row.Values...)
	}
	return data, err
}

// Write stores the data in a stage's entry.
func (d Data) Write(w *pipeline.Work) error {
	if err := record.Columns.Write(w, d.Columns...); err != nil || d.Covariance.Size() == 0 {
		return err
	}
	var rows []record.Vector
	for row := range slices.Chunk(d.Covariance.Values, d.Covariance.Size()) {
		rows = append(rows, record.Vector{Values: row})
	}
	return record.Covariance.Write(w, rows...)
}

// Noise returns the distribution of the errors in y.
func (d Data) Noise() (*rto.Noise, error) {
	if d.Covariance.Size() > 0 {
		return rto.CorrelatedNoise(d.Covariance.Symmetric())
	}
	return rto.IndependentNoise(d.Columns.Get("sigma"))
}

// ReadMode reads the stage's input "map".
func ReadMode(w *pipeline.Work) (*rto.Mode, error) {
	row, err := record.Modes.One(w.Input("map"))
	return &rto.Mode{V: row.V, U: row.U, F: row.F, G: row.G, Distance: row.Distance}, err
}

// ReadSubspace reads the stage's input "svd", or returns nil if it has none.
func ReadSubspace(w *pipeline.Work) (*rto.Subspace, error) {
	if w.Input("svd") == nil {
		return nil, nil
	}
	triplets, err := record.Triplets.Read(w.Input("svd"))
	s := &rto.Subspace{}
	for _, t := range triplets {
		s.Lambda, s.Psi, s.Phi = append(s.Lambda, t.Lambda), append(s.Psi, t.Psi), append(s.Phi, t.Phi)
	}
	return s, err
}
