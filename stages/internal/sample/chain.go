package sample

import (
	"context"
	"math"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// Chain Metropolizes the proposals of its inputs "batch". It reads their
// weights alone.
type Chain struct {
	Seed uint64 `json:"seed"`
}

// Kind implements [pipeline.Task].
func (*Chain) Kind() string { return "chain" }

// Run implements [pipeline.Task].
func (t *Chain) Run(ctx context.Context, w *pipeline.Work) error {
	header, err := record.Headers.One(w.Input("batch"))
	if err != nil {
		return err
	}
	total := record.Total{BlockLength: 1, Weighted: true, Rank: header.Rank, StepSize: math.NaN()}
	var logWeights []float64
	for _, batch := range w.Inputs("batch") {
		if err := ctx.Err(); err != nil {
			return err
		}
		proposals, err := record.Proposals.Read(batch)
		if err != nil {
			return err
		}
		for _, p := range proposals {
			logWeights = append(logWeights, p.LogWeight)
			count(&total, p)
		}
	}
	states, accepted := rto.Metropolize(logWeights, header.ReferenceLogWeight, t.Seed)
	steps, moved, stay := make([]record.Step, len(states)), make([]float64, len(states)), 0
	for i, state := range states {
		steps[i] = record.Step{State: state, LogWeight: logWeights[i]}
		if stay++; state == i {
			moved[i], stay = 1, 1
		}
		total.LongestStay = max(total.LongestStay, stay)
	}
	total.Acceptance = float64(accepted) / float64(len(states))
	total.AcceptanceError = diagnostics.Summarize(moved).MCSE.X
	if err := record.Steps.Write(w, steps...); err != nil {
		return err
	}
	return record.Totals.Write(w, total)
}

func count(total *record.Total, p record.Proposal) {
	total.Steps++
	total.Iterations += p.Iterations
	total.ForwardEvals += p.ForwardEvals
	total.JacobianProducts += p.JacobianProducts
	if p.Status != rto.Converged.String() {
		total.Failed++
	}
	if p.Status == rto.Undefined.String() {
		total.Undefined++
	}
	if p.Reversed {
		total.Reversed++
	}
}
