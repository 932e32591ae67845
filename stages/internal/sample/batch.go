package sample

import (
	"context"
	"fmt"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

// Batch makes the proposals First, …, First+Count−1. It reads "data", "map"
// and, if the sampler needs it, "svd".
type Batch struct {
	model.Problem
	Sampler string  `json:"sampler"`
	Options Options `json:"options"`
	Seed    uint64  `json:"seed"`
	First   int     `json:"first"`
	Count   int     `json:"count"`

	Samplers []Sampler `json:"-"`
}

// Kind implements [pipeline.Task].
func (*Batch) Kind() string { return "batch" }

// Run implements [pipeline.Task].
func (t *Batch) Run(ctx context.Context, w *pipeline.Work) error {
	p, err := t.Open(ctx, w)
	if err != nil {
		return err
	}
	sampler, rank, err := t.sampler(w, p.Problem)
	if err != nil {
		return err
	}
	n, m := p.Dims()
	u, f, draws := make([]float64, n), make([]float64, m), make([]float64, t.Count*n)
	clear(draws) // maps the pages in, which is storage and not sampling
	proposals := make([]record.Proposal, t.Count)
	var fitted []record.Piece

	began := cputime.Thread()
	for i := range proposals {
		if err := ctx.Err(); err != nil {
			return err
		}
		draw := t.First + i
		proposal, err := sampler.Propose(u, f, t.Seed, draw)
		if err != nil {
			return fmt.Errorf("draw %d: %w", draw, err)
		}
		p.Quantity(draws[i*n:(i+1)*n], u)
		proposals[i] = record.Proposal{
			Draw: draw, Status: proposal.Status.String(), LogWeight: proposal.LogWeight,
			Reversed: proposal.Reversed, Residual: proposal.Residual, Iterations: proposal.Iterations,
			ForwardEvals: proposal.Forward, JacobianProducts: proposal.Products,
		}
		if draw < record.FittedDraws(m) && proposal.Status == rto.Converged {
			fitted = append(fitted, record.Piece{Draw: draw, Values: slices.Clone(f)})
		}
	}
	w.Measure(record.SamplingTime, (cputime.Thread() - began).Seconds())

	header := record.Header{First: t.First, Count: t.Count, Rank: rank, ReferenceLogWeight: sampler.ReferenceLogWeight()}
	if err := record.Proposals.Write(w, proposals...); err != nil {
		return err
	}
	return record.WriteBatch(w, header, draws, fitted)
}

func (t *Batch) sampler(w *pipeline.Work, p *rto.Problem) (rto.Sampler, int, error) {
	kind, err := Find(t.Samplers, t.Sampler)
	if err != nil {
		return nil, 0, err
	}
	mode, err := model.ReadMode(w)
	if err != nil {
		return nil, 0, err
	}
	svd, err := model.ReadSubspace(w)
	if err != nil {
		return nil, 0, err
	}
	return kind.Open(t.Options, p, mode, svd)
}
