package export

import (
	"cmp"
	"fmt"
	"math"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// A point is what is known of one before its draws are read.
type point struct {
	report.StoredPoint
	layout stored.Layout
	mode   stored.Mode
	chains []*chain
}

type chain struct {
	number  int
	total   stored.Total
	steps   []stored.Step
	batches []*pipeline.Entry
}

// A batch is consecutive draws, each with a proposal, a tally or, in format 1, neither.
type batch struct {
	draws     [][]float64
	proposals []stored.Proposal
	tallies   []stored.Tally
}

func open(store *pipeline.Store, s report.StoredPoint) (_ *point, err error) {
	entry := func(key pipeline.Key) (e *pipeline.Entry) {
		if err == nil {
			e, err = store.Entry(key)
		}
		return e
	}
	p := &point{StoredPoint: s}
	mesh, mode := entry(s.Mesh), entry(s.Mode)
	var entries []*pipeline.Entry
	for i, c := range s.Chains {
		entries, p.chains = append(entries, entry(c.Chain)), append(p.chains, &chain{number: i + 1})
		for _, key := range c.Batches {
			p.chains[i].batches = append(p.chains[i].batches, entry(key))
		}
	}
	if err != nil {
		return nil, err
	}
	if len(p.chains) == 0 || len(p.chains[0].batches) == 0 {
		return nil, fmt.Errorf("the manifest lists no chain for point %d; run the experiment again", s.Point)
	}
	if p.layout, err = stored.ReadLayout(mesh); err != nil {
		return nil, err
	}
	modes, err := stored.Modes.Read(mode)
	if err != nil {
		return nil, err
	}
	p.mode = modes[0]
	for i, c := range p.chains {
		totals, err := stored.Totals.Read(entries[i])
		if err != nil {
			return nil, err
		}
		place := i % len(totals) // in format 1, each chain has an entry of its own
		c.total = totals[place]
		if c.steps, err = stored.Steps.Chunk(entries[i], place); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// hasDensity reports whether the draws have their log densities, and Markov chains
// their tallies. In format 1 the first are missing, and the second have other columns.
func (p *point) hasDensity() bool { return !math.IsNaN(p.mode.LogDensity) }

func (p *point) readBatch(e *pipeline.Entry) (b batch, _ error) {
	var errs [3]error
	b.draws, errs[0] = stored.ReadDraws(e)
	b.proposals, errs[1] = stored.Proposals.Read(e)
	if p.hasDensity() {
		b.tallies, errs[2] = stored.Tallies.Read(e)
	}
	return b, cmp.Or(errs[:]...)
}

// state returns where a chain stands after one of its stored steps.
func (p *point) state(c *chain, step int) ([]float64, error) {
	draw := c.steps[step].State
	if draw < 0 {
		return p.mode.Quantity, nil
	}
	for _, e := range c.batches {
		header, err := stored.Headers.One(e)
		if err != nil {
			return nil, err
		}
		if draw < header.Count {
			draws, err := stored.ReadDraws(e)
			if err != nil {
				return nil, err
			}
			return draws[draw], nil
		}
		draw -= header.Count
	}
	return nil, fmt.Errorf("the manifest lacks draws of point %d; run the experiment again", p.Point)
}
