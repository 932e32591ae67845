package draw

import (
	"context"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Batch makes the proposals First, …, First+Count−1 of an [Independent] sampler.
type Batch struct {
	Job
	First int `json:"first"`
	Count int `json:"count"`
	// Trial stores the parameters u, for a pilot, in place of the reported quantity.
	Trial bool `json:"trial"`
}

// Kind implements [pipeline.Task].
func (*Batch) Kind() string { return "batch" }

// Run implements [pipeline.Task].
func (t *Batch) Run(ctx context.Context, w *pipeline.Work) error {
	ctx, done := problem.Meter(ctx, w)
	defer done()
	settings, s, err := open[Independent](ctx, t.Job, w)
	if err != nil {
		return err
	}
	sampler, rank, err := settings.Open(s)
	if err != nil {
		return err
	}
	n, m := s.Dims()
	report, width := s.Report, s.Reported
	if t.Trial {
		report, width = func(dst, u []float64) { copy(dst, u) }, n
	}
	u, f, draws := make([]float64, n), make([]float64, m), make([]float64, t.Count*width)
	clear(draws) // maps the pages in, which is storage and not sampling
	proposals := make([]stored.Proposal, t.Count)
	var fitted []stored.Piece
	began := cputime.Thread()
	for i := range proposals {
		index := t.First + i
		proposal, err := sampler.Propose(u, f, t.Seed, index)
		if err != nil {
			return fmt.Errorf("draw %d: %w", index, err)
		}
		report(draws[i*width:(i+1)*width], u)
		proposals[i] = row(index, proposal)
		if index < stored.FittedDraws(m) && proposal.Status == rto.Converged {
			fitted = append(fitted, stored.Piece{Draw: index, Values: slices.Clone(f)})
		}
	}
	w.Measure(stored.SamplingTime, (cputime.Thread() - began).Seconds())
	if err := stored.Proposals.Write(w, proposals...); err != nil {
		return err
	}
	header := stored.Header{First: t.First, Count: t.Count, Rank: rank, ReferenceLogWeight: sampler.ReferenceLogWeight(), Sampler: t.SamplerKind}
	_, mixed := sampler.(*rto.Mixture)
	header.AllModes = mixed || s.Hierarchy != nil
	return stored.WriteBatch(w, header, draws, fitted)
}

func row(index int, p rto.Proposal) stored.Proposal {
	return stored.Proposal{
		Draw: index, Status: p.Status.String(), LogWeight: p.LogWeight, Reversed: p.Reversed, Residual: p.Residual,
		Iterations: p.Iterations, ForwardEvals: p.Forward, JacobianProducts: p.Products, Mode: p.Component,
	}
}
