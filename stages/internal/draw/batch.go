package draw

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Batch stores the draws First, …, First+Count−1 of an [Independent] sampler. Each is
// one proposal, or is picked from a group of Thin.
type Batch struct {
	Job
	First int `json:"first"`
	Count int `json:"count"`
	Thin  int `json:"sampler.thin"` // zero for none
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
	b := newBatch(t, s, sampler)
	began := cputime.Thread()
	for i := range t.Count {
		if t.Thin > 1 {
			err = b.drawGroup(i)
		} else {
			err = b.drawOne(i)
		}
		if err != nil {
			return err
		}
	}
	w.Measure(stored.SamplingTime, (cputime.Thread() - began).Seconds())
	header := stored.Header{First: t.First, Count: t.Count, Rank: rank, ReferenceLogWeight: sampler.ReferenceLogWeight(), Sampler: t.SamplerKind}
	_, mixed := sampler.(*rto.Mixture)
	header.AllModes = mixed || s.Hierarchy != nil
	err = cmp.Or(stored.Proposals.Write(w, b.proposals...), stored.WriteBatch(w, header, b.draws, b.fitted))
	if err != nil || t.Thin <= 1 {
		return err
	}
	return cmp.Or(stored.Solves.Write(w, b.solves...), stored.WriteMoments(w, t.First, b.width, b.means, b.variances))
}

// A batch is a Batch under way.
type batch struct {
	*Batch
	sampler rto.Sampler
	report  func(dst, u []float64)
	width   int // of a stored draw
	u, f, x []float64

	draws, means, variances []float64
	proposals, solves       []stored.Proposal
	fitted                  []stored.Piece
}

func newBatch(t *Batch, s *Setup, sampler rto.Sampler) *batch {
	n, m := s.Dims()
	b := &batch{Batch: t, sampler: sampler, report: s.Report, width: s.Reported, u: make([]float64, n), f: make([]float64, m)}
	if t.Trial {
		b.report, b.width = func(dst, u []float64) { copy(dst, u) }, n
	}
	b.draws, b.proposals = make([]float64, t.Count*b.width), make([]stored.Proposal, t.Count)
	clear(b.draws) // maps the pages in, which is storage and not sampling
	if t.Thin > 1 {
		b.x, b.means, b.variances = make([]float64, b.width), make([]float64, len(b.draws)), make([]float64, len(b.draws))
	}
	return b
}

// propose stores the reported values of a proposal in x.
func (b *batch) propose(x []float64, index int) (stored.Proposal, error) {
	proposal, err := b.sampler.Propose(b.u, b.f, b.Seed, index)
	if err != nil {
		return stored.Proposal{}, fmt.Errorf("draw %d: %w", index, err)
	}
	b.report(x, b.u)
	return row(index, proposal), nil
}

// keepFit stores the last proposal's predictions as those of a draw, if they are wanted.
func (b *batch) keepFit(draw int) {
	if draw < b.fittedDraws(len(b.f)) {
		if last := len(b.fitted) - 1; last >= 0 && b.fitted[last].Draw == draw {
			b.fitted = b.fitted[:last]
		}
		b.fitted = append(b.fitted, stored.Piece{Draw: draw, Values: slices.Clone(b.f)})
	}
}

func (b *batch) drawOne(i int) (err error) {
	b.proposals[i], err = b.propose(b.draws[i*b.width:][:b.width], b.First+i)
	if b.proposals[i].Status == rto.Converged.String() {
		b.keepFit(b.First + i)
	}
	return err
}

func (b *batch) drawGroup(i int) error {
	g := newGroup(b.First+i, b.Thin, b.means[i*b.width:][:b.width], b.variances[i*b.width:][:b.width])
	for k := range b.Thin {
		p, err := b.propose(b.x, (b.First+i)*b.Thin+k)
		if err != nil {
			return err
		}
		b.solves = append(b.solves, p)
		if g.add(p, b.x, b.Seed) {
			copy(b.draws[i*b.width:], b.x)
			b.keepFit(b.First + i)
		}
	}
	b.proposals[i] = g.end()
	return nil
}

func row(index int, p rto.Proposal) stored.Proposal {
	if p.Status != rto.Converged {
		p.LogDensity = math.Inf(-1)
	}
	return stored.Proposal{
		Draw: index, Status: p.Status.String(), LogWeight: p.LogWeight, Reversed: p.Reversed, Residual: p.Residual,
		Iterations: p.Iterations, ForwardEvals: p.Forward, JacobianProducts: p.Products, Mode: p.Component, LogDensity: p.LogDensity,
	}
}
