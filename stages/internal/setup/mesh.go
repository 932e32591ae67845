// Package setup holds the stages before sampling: mesh, data, MAP and SVD.
package setup

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/problem"
)

// Mesh names the reported components and places them. It reads "data" only if the
// layout needs it.
type Mesh struct {
	problem.Spec
}

// Kind implements [pipeline.Task].
func (*Mesh) Kind() string { return "mesh" }

// Run implements [pipeline.Task].
func (t *Mesh) Run(ctx context.Context, w *pipeline.Work) error {
	layout, err := t.Layout(ctx, w)
	if err != nil {
		return err
	}
	return layout.Write(w)
}
