package summary

import (
	"cmp"
	"context"
	"math"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Chain turns the inputs "batch" into Markov chains, each of which has an equal
// share of them. Independent proposals are Metropolized, from their weights alone.
// Segments are chains already, and follow those of the inputs "dropped".
type Chain struct {
	Seeds  []uint64 `json:"seeds"`  // one for each chain
	Warmup int      `json:"warmup"` // the dropped steps that do not count as draws
}

// Kind implements [pipeline.Task].
func (*Chain) Kind() string { return "chain" }

// Run implements [pipeline.Task].
func (t *Chain) Run(ctx context.Context, w *pipeline.Work) error {
	header, err := stored.Headers.One(w.Input("batch"))
	if err != nil {
		return err
	}
	totals := make([]stored.Total, len(t.Seeds))
	for c, seed := range t.Seeds {
		if err := ctx.Err(); err != nil {
			return err
		}
		total, batches := &totals[c], share(w.Inputs("batch"), c, len(t.Seeds))
		total.Rank, total.Sampler, total.AllModes = header.Rank, header.Sampler, header.AllModes
		var steps []stored.Step
		if stored.Proposals.Chunks(batches[0]) > 0 {
			steps, err = metropolize(total, batches, header.ReferenceLogWeight, seed)
		} else {
			steps, err = join(total, share(w.Inputs("dropped"), c, len(t.Seeds)), batches)
			total.Steps -= t.Warmup
		}
		if err := cmp.Or(err, stored.Steps.Write(w, steps...)); err != nil {
			return err
		}
	}
	return stored.Totals.Write(w, totals...)
}

// share returns the entries of chain c.
func share(entries []*pipeline.Entry, c, chains int) []*pipeline.Entry {
	each := len(entries) / chains
	return entries[c*each : (c+1)*each]
}

// solves returns the record of every solve behind some batches, thinned or not.
func solves(batches []*pipeline.Entry) ([]stored.Proposal, error) {
	if stored.Solves.Chunks(batches[0]) > 0 {
		return stored.Solves.ReadAll(batches)
	}
	return stored.Proposals.ReadAll(batches)
}

func weightsOf(proposals []stored.Proposal) []float64 {
	logWeights := make([]float64, len(proposals))
	for i, p := range proposals {
		logWeights[i] = p.LogWeight
	}
	return logWeights
}

// metropolize returns the chain of the stored draws. Its total is that of the chain
// over all proposals, so that thinning does not change the acceptance rate.
func metropolize(total *stored.Total, batches []*pipeline.Entry, reference float64, seed uint64) ([]stored.Step, error) {
	proposals, err := solves(batches)
	if err != nil {
		return nil, err
	}
	states, accepted := rto.Metropolize(weightsOf(proposals), reference, seed)
	moved, stay := make([]float64, len(states)), 0
	for i, state := range states {
		count(total, proposals[i])
		stay++
		if state == i {
			moved[i], stay = 1, 1
		}
		total.LongestStay = max(total.LongestStay, stay)
	}
	total.Acceptance = float64(accepted) / float64(len(states))
	total.AcceptanceError = diagnostics.Summarize(moved).MCSE.X
	if stored.Solves.Chunks(batches[0]) > 0 {
		if proposals, err = stored.Proposals.ReadAll(batches); err != nil {
			return nil, err
		}
		// The mode is no group, so the chain leaves it at the first chance.
		states, _ = rto.Metropolize(weightsOf(proposals), math.Inf(-1), seed)
	}
	total.BlockLength, total.Weighted, total.StepSize = total.Steps/len(states), true, math.NaN()
	steps := make([]stored.Step, len(states))
	for i, p := range proposals {
		steps[i] = stored.Step{State: states[i], LogWeight: p.LogWeight, Mode: p.Mode}
	}
	return steps, nil
}

func count(total *stored.Total, p stored.Proposal) {
	total.Steps++
	total.Iterations += p.Iterations
	total.ForwardEvals += p.ForwardEvals
	total.JacobianProducts += p.JacobianProducts
	if p.Failed() {
		total.Failed++
	}
	if p.Status == rto.IterationLimit.String() {
		total.Exhausted++
	}
	if p.Status == rto.Undefined.String() {
		total.Undefined++
	}
	if p.Reversed {
		total.Reversed++
	}
}

// join sums up the segments of one chain. Acceptance is that of the kept steps.
func join(total *stored.Total, dropped, kept []*pipeline.Entry) ([]stored.Step, error) {
	before, err := stored.Tallies.ReadAll(dropped)
	if err != nil {
		return nil, err
	}
	blocks, err := stored.Tallies.ReadAll(kept)
	if err != nil {
		return nil, err
	}
	for _, t := range append(before, blocks...) {
		total.Steps += t.Steps
		total.Undefined += t.Undefined
		total.ForwardEvals += t.ForwardEvals
		total.JacobianProducts += t.JacobianProducts
	}
	total.Failed, total.BlockLength, total.StepSize = total.Undefined, blocks[0].Steps, blocks[len(blocks)-1].StepSize
	steps, rates, stay := make([]stored.Step, len(blocks)), make([]float64, len(blocks)), 0
	for i, block := range blocks {
		steps[i] = stored.Step{State: i, Mode: block.Mode, LogWeight: math.NaN()}
		rates[i] = block.Accepted / float64(block.Steps)
		total.Divergent += block.Divergent
		total.Saturated += block.Saturated
		// Stays are seen only as whole blocks without a move.
		stay += block.Steps
		if block.Moved {
			stay = 1
		}
		total.LongestStay = max(total.LongestStay, stay)
	}
	rate := diagnostics.Summarize(rates)
	total.Acceptance, total.AcceptanceError = rate.Mean, rate.MCSE.X
	return steps, nil
}
