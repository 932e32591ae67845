package pcn

import (
	"context"
	"math"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// Chain sums up the segments "burn-in" and "batch", in the tables that a
// Metropolized chain has. Acceptance is that after burn-in.
type Chain struct{}

// Kind implements [pipeline.Task].
func (*Chain) Kind() string { return "pcn chain" }

// Run implements [pipeline.Task].
func (*Chain) Run(_ context.Context, w *pipeline.Work) error {
	burnIn, err := tallies.ReadAll(w.Inputs("burn-in"))
	if err != nil {
		return err
	}
	blocks, err := tallies.ReadAll(w.Inputs("batch"))
	if err != nil {
		return err
	}
	end, err := states.One(w.Input("batch"))
	if err != nil {
		return err
	}
	total := record.Total{BlockLength: blocks[0].Steps, Rank: -1, StepSize: end.Step}
	for _, t := range append(burnIn, blocks...) {
		total.Steps += t.Steps
		total.Undefined += t.Undefined
	}
	total.Failed, total.ForwardEvals = total.Undefined, total.Steps

	steps, rates, stay := make([]record.Step, len(blocks)), make([]float64, len(blocks)), 0
	for i, block := range blocks {
		steps[i] = record.Step{State: i, LogWeight: math.NaN()}
		rates[i] = float64(block.Accepted) / float64(block.Steps)
		// Stays are seen only as whole blocks without a move.
		if stay += block.Steps; block.Accepted > 0 {
			stay = 1
		}
		total.LongestStay = max(total.LongestStay, stay)
	}
	rate := diagnostics.Summarize(rates)
	total.Acceptance, total.AcceptanceError = rate.Mean, rate.MCSE.X
	if err := record.Steps.Write(w, steps...); err != nil {
		return err
	}
	return record.Totals.Write(w, total)
}
