package pcn

import (
	"context"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/rto/pcn"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
)

const tallies record.Table[tally] = "tallies"

// A tally counts what happened in one block of steps, or in a segment of
// burn-in.
type tally struct {
	Steps     int `arrow:"steps"`
	Accepted  int `arrow:"accepted"`
	Undefined int `arrow:"undefined"`
}

// Segment runs the steps First, …, First+Steps−1. It reads "data", and
// "previous" for the state to start from. After burn-in, it reduces each block
// of steps to its mean, its variance and its last state.
type Segment struct {
	model.Problem
	Seed        uint64 `json:"seed"`
	First       int    `json:"first"`
	Steps       int    `json:"steps"`
	BlockLength int    `json:"block_length"` // zero in burn-in
	FirstBlock  int    `json:"first_block"`
}

// Kind implements [pipeline.Task].
func (*Segment) Kind() string { return "segment" }

// Run implements [pipeline.Task].
func (t *Segment) Run(ctx context.Context, w *pipeline.Work) error {
	p, err := t.Open(ctx, w)
	if err != nil {
		return err
	}
	start, err := states.One(w.Input("previous"))
	if err != nil {
		return err
	}
	chain, err := pcn.New(p.Problem, start.Step, start.U)
	if err != nil {
		return err
	}
	r := &run{Segment: t, work: w, chain: chain}
	if t.BlockLength == 0 {
		err = r.advance(ctx, t.First, t.Steps, nil)
	} else {
		err = r.blocks(ctx, p)
	}
	if err != nil {
		return err
	}
	if err := tallies.Write(w, r.tallies...); err != nil {
		return err
	}
	return states.Write(w, state{start.Step, chain.State()})
}

type run struct {
	*Segment
	work    *pipeline.Work
	chain   *pcn.Chain
	tallies []tally
}

func (r *run) advance(ctx context.Context, first, steps int, visit func([]float64, int)) error {
	began, undefined := cputime.Thread(), r.chain.Undefined()
	accepted, err := r.chain.Advance(ctx, r.Seed, first, steps, visit)
	r.work.Measure(record.SamplingTime, (cputime.Thread() - began).Seconds())
	r.tallies = append(r.tallies, tally{steps, accepted, r.chain.Undefined() - undefined})
	return err
}

func (r *run) blocks(ctx context.Context, p *model.Opened) error {
	n, m := p.Dims()
	count := r.Steps / r.BlockLength
	last, means, variances := make([]float64, count*n), make([]float64, count*n), make([]float64, count*n)
	accumulator, quantity, e := diagnostics.NewBlockAccumulator(n), make([]float64, n), p.NewEvaluator()
	visit := func(u []float64, times int) {
		p.Quantity(quantity, u)
		accumulator.Add(quantity, times)
	}
	var fitted []record.Piece
	for i := range count {
		if err := r.advance(ctx, r.First+i*r.BlockLength, r.BlockLength, visit); err != nil {
			return err
		}
		copy(last[i*n:], quantity)
		accumulator.Flush(means[i*n:(i+1)*n], variances[i*n:(i+1)*n])
		if block := r.FirstBlock + i; block < record.FittedDraws(m) {
			copy(e.U, r.chain.State())
			if err := e.Update(); err != nil {
				return err
			}
			fitted = append(fitted, record.Piece{Draw: block, Values: slices.Clone(e.F)})
		}
	}
	err := record.WriteBatch(r.work, record.Header{First: r.FirstBlock, Count: count, Rank: -1}, last, fitted)
	if err != nil || r.BlockLength == 1 {
		return err
	}
	if err := record.WriteStrips(r.work, record.Means, r.FirstBlock, n, means); err != nil {
		return err
	}
	return record.WriteStrips(r.work, record.Variances, r.FirstBlock, n, variances)
}
