package draw

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Pilot is one round of a [Piloted] sampler's trial runs. It also reads "batch",
// the round's proposals, which have the job's seed.
type Pilot struct {
	Job
	Round int `json:"round"`
}

// Kind implements [pipeline.Task].
func (*Pilot) Kind() string { return "pilot" }

// Run implements [pipeline.Task].
func (t *Pilot) Run(ctx context.Context, w *pipeline.Work) error {
	ctx, done := problem.Meter(ctx, w)
	defer done()
	sampler, s, err := open[Piloted](ctx, t.Job, w)
	if err != nil {
		return err
	}
	trial := Trial{Round: t.Round, Seed: t.Seed}
	if trial.Proposals, err = stored.Proposals.ReadAll(w.Inputs("batch")); err != nil {
		return err
	}
	for _, batch := range w.Inputs("batch") {
		draws, err := stored.ReadDraws(batch)
		if err != nil {
			return err
		}
		trial.U = append(trial.U, draws...)
	}
	return sampler.Pilot(ctx, s, trial, w)
}
