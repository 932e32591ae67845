// Package setup holds the stages before sampling: mesh, data, MAP and SVD.
package setup

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// Mesh names the parameters and places them. It reads "data" only where the
// model must be opened to count them.
type Mesh struct {
	model.Problem
}

// Kind implements [pipeline.Task].
func (*Mesh) Kind() string { return "mesh" }

// Run implements [pipeline.Task].
func (t *Mesh) Run(ctx context.Context, w *pipeline.Work) error {
	settings, err := t.Model.Settings()
	if err != nil {
		return err
	}
	var names []string
	var grid record.Field
	if builtin, ok := settings.(model.Builtin); ok {
		names, grid = builtin.Mesh()
	} else if names = t.Prior.Names; len(names) == 0 {
		p, err := t.Open(ctx, w)
		if err != nil {
			return err
		}
		n, _ := p.Dims()
		names = model.Indexed("theta", n)
	}
	components := make([]record.Component, len(names))
	for j, name := range names {
		components[j].Name = name
	}
	if err := record.Components.Write(w, components...); err != nil {
		return err
	}
	return record.Grid.Write(w, grid)
}
