// Package pcn holds the stages of the sampler kind "pcn". A chain is a row of
// segments, each of which starts from the state that the one before it stored,
// so the cache is its checkpoint.
package pcn

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/pcn"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

const (
	pilots record.Table[pilot] = "pilots"
	states record.Table[state] = "state"
)

type pilot struct {
	Step       float64 `arrow:"step"`
	Acceptance float64 `arrow:"acceptance"`
	ESS        float64 `arrow:"ess"`
}

// A state is all that a chain needs to go on.
type state struct {
	Step float64   `arrow:"step"`
	U    []float64 `arrow:"u"`
}

// Tune puts a chain at the MAP point with a step size: the given one, or the
// best of pilot runs. It reads "data" and "map".
type Tune struct {
	model.Problem
	Step       float64 `json:"step"`
	PilotSteps int     `json:"pilot_steps"`
	Seed       uint64  `json:"seed"`
}

// Kind implements [pipeline.Task].
func (*Tune) Kind() string { return "tune" }

// Run implements [pipeline.Task].
func (t *Tune) Run(ctx context.Context, w *pipeline.Work) error {
	mode, err := model.ReadMode(w)
	if err != nil {
		return err
	}
	if t.Step != 0 {
		return states.Write(w, state{t.Step, mode.U})
	}
	p, err := t.Open(ctx, w)
	if err != nil {
		return err
	}
	tuning, err := pcn.Tune(ctx, p.Problem, mode.U, t.Seed, t.PilotSteps)
	if err != nil {
		return err
	}
	rows := make([]pilot, len(tuning.Pilots))
	for i, run := range tuning.Pilots {
		rows[i] = pilot{run.Step, run.Acceptance, run.ESS.X}
	}
	if err := pilots.Write(w, rows...); err != nil {
		return err
	}
	return states.Write(w, state{tuning.Step, mode.U})
}
