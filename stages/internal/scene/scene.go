// Package scene holds the stages that compute something for a figure alone, so
// that redrawing the figure computes nothing.
package scene

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// Solution solves the model at the true parameters. It reads "data".
type Solution struct {
	Model model.Ref `json:"model"` // a Scenic generator
	Times []float64 `json:"times"`
}

// Kind implements [pipeline.Task].
func (*Solution) Kind() string { return "solution" }

// Run implements [pipeline.Task].
func (t *Solution) Run(_ context.Context, w *pipeline.Work) error {
	settings, err := t.Model.Settings()
	if err != nil {
		return err
	}
	truth, err := record.Truth.Read(w.Input("data"))
	if err != nil {
		return err
	}
	fields, err := settings.(model.Scenic).Scene(record.Fields(truth).Get("u").Values, t.Times)
	if err != nil {
		return err
	}
	return result.Fields.Write(w, fields...)
}
