package draw

import (
	"cmp"
	"context"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/blocks"
	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

const states stored.Table[state] = "state"

type state struct {
	Values []float64 `arrow:"values"`
}

// Segment runs the steps First, …, First+Steps−1 of a [Markov] sampler. It also
// reads "previous", the segment before it, if there is one.
type Segment struct {
	Job
	First       int `json:"first"`
	Steps       int `json:"steps"`
	BlockLength int `json:"block_length"` // zero if the steps are dropped
	FirstBlock  int `json:"first_block"`
}

// Kind implements [pipeline.Task].
func (*Segment) Kind() string { return "segment" }

// Run implements [pipeline.Task].
func (t *Segment) Run(ctx context.Context, w *pipeline.Work) error {
	ctx, done := problem.Meter(ctx, w)
	defer done()
	sampler, s, err := open[Markov](ctx, t.Job, w)
	if err != nil {
		return err
	}
	var from state
	if previous := w.Input("previous"); previous != nil {
		if from, err = states.One(previous); err != nil {
			return err
		}
	}
	chain, err := sampler.Resume(s, t.Seed, from.Values)
	if err != nil {
		return err
	}
	if t.BlockLength == 0 {
		err = t.drop(ctx, w, chain)
	} else {
		err = t.keep(ctx, w, chain, s)
	}
	if err != nil {
		return err
	}
	return states.Write(w, state{chain.State()})
}

func (t *Segment) drop(ctx context.Context, w *pipeline.Work, chain Chain) error {
	began := cputime.Thread()
	tally, err := chain.Advance(ctx, t.First, t.Steps, nil)
	if err != nil {
		return err
	}
	w.Measure(stored.SamplingTime, (cputime.Thread() - began).Seconds())
	return stored.Tallies.Write(w, tally)
}

// keep reduces each block of steps to its mean, its variance and its last state.
func (t *Segment) keep(ctx context.Context, w *pipeline.Work, chain Chain, s *Setup) (err error) {
	p := s.Problem
	n, count := p.Reported, t.Steps/t.BlockLength
	last, means, variances := make([]float64, count*n), make([]float64, count*n), make([]float64, count*n)
	accumulator, quantity := blocks.New(n), make([]float64, n)
	_, m := p.Dims()
	// The last states of those blocks whose predictions are kept.
	shown := make([][]float64, min(count, max(0, t.fittedDraws(m)-t.FirstBlock)))
	// With several modes, the last state of every block is kept too, to find its owner.
	block, owned, end := 0, len(s.Modes) > 1 && p.Hierarchy == nil, []float64(nil)
	visit := func(u []float64, times int) {
		p.Report(quantity, u)
		accumulator.Add(quantity, times)
		if owned {
			end = append(end[:0], u...)
		}
		if block < len(shown) {
			shown[block] = append(shown[block][:0], u...)
		}
	}
	tallies := make([]stored.Tally, count)
	began := cputime.Thread()
	for ; block < count; block++ {
		if tallies[block], err = chain.Advance(ctx, t.First+block*t.BlockLength, t.BlockLength, visit); err != nil {
			return err
		}
		if owned {
			tallies[block].Mode = stored.Owner(s.Laplaces, p.Whiten(end))
		}
		copy(last[block*n:], quantity)
		accumulator.Flush(means[block*n:][:n], variances[block*n:][:n])
	}
	w.Measure(stored.SamplingTime, (cputime.Thread() - began).Seconds())

	fitted, err := t.predict(p, shown)
	if err != nil {
		return err
	}
	header := stored.Header{First: t.FirstBlock, Count: count, Rank: -1, Sampler: t.SamplerKind}
	err = cmp.Or(stored.Tallies.Write(w, tallies...), stored.WriteBatch(w, header, last, fitted))
	if err != nil || t.BlockLength == 1 {
		return err
	}
	return stored.WriteMoments(w, t.FirstBlock, n, means, variances)
}

// predict returns the model's output at the last states of the first blocks.
func (t *Segment) predict(p *problem.Problem, states [][]float64) (fitted []stored.Piece, err error) {
	predict := p.Predictor()
	for i, u := range states {
		f, err := predict(u)
		if err != nil {
			return nil, err
		}
		fitted = append(fitted, stored.Piece{Draw: t.FirstBlock + i, Values: slices.Clone(f)})
	}
	return fitted, nil
}
