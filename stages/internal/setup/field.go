package setup

import (
	"context"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/matern"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Field factorizes the correlation of a Matérn field. It depends on neither the
// field's mean and sd nor the data, so that a sweep over those shares it.
type Field struct {
	parameters.Field `json:"field"`
	Coordinates      [][]float64 `json:"coordinates" key:"-"`
}

// NewField returns the task of a field.
func NewField(field *parameters.Field) *Field { return &Field{*field, field.Axes} }

// Kind implements [pipeline.Task].
func (*Field) Kind() string { return "field" }

// Run implements [pipeline.Task].
func (t *Field) Run(ctx context.Context, w *pipeline.Work) error {
	field, err := t.Make(ctx)
	if err != nil {
		return err
	}
	return field.Write(w)
}

// Make returns the factor and the places.
func (t *Field) Make(ctx context.Context) (field stored.RandomField, err error) {
	places, options := t.Places, t.Options()
	places.Axes, options.Workers = t.Coordinates, calls.Workers(ctx)
	points, grid, err := places.Points()
	if err != nil {
		return field, err
	}
	factor, err := matern.Factorize(ctx, points, options)
	return stored.RandomField{Factor: factor, Grid: grid}, err
}
