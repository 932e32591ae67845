package figure

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// Solution solves the model at the true parameters. It reads "data".
type Solution struct {
	problem.ModelRef           // a generator that is a [model.Illustrator]
	Times            []float64 `json:"times"`
}

// Kind implements [pipeline.Task].
func (*Solution) Kind() string { return "solution" }

// Run implements [pipeline.Task].
func (t *Solution) Run(_ context.Context, w *pipeline.Work) error {
	settings, err := t.Settings()
	if err != nil {
		return err
	}
	truth, err := stored.Truth.Read(w.Input("data"))
	if err != nil {
		return err
	}
	fields, err := settings.(model.Illustrator).Illustrate(stored.Fields(truth).Get("u").Values, t.Times)
	if err != nil {
		return err
	}
	return summary.Fields.Write(w, fields...)
}
