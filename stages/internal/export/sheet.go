package export

import (
	"context"
	"slices"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// A sheet is a table with a row for each stored step of a point's chains.
type sheet struct {
	*point
	name    string
	columns []column // those that come before the parameters in every format
	// rejects says that a rejected proposal's row repeats the state before it.
	rejects bool
}

// A row is a point of the parameters, with the record of its step.
type row struct {
	values     []float64
	logDensity float64
	moved      bool
	proposal   stored.Proposal // of an independent sampler
	tally      stored.Tally    // of a Markov sampler, over the steps since the last row
}

// A column describes the sampler, and not the parameters.
type column struct {
	name string
	of   func(row) float64
}

func logDensity(r row) float64 { return r.logDensity }

// sheets returns the posterior draws and, if they have weights, the proposals.
func (p *point) sheets() []sheet {
	draws := sheet{p, "draws", []column{{"moved__", func(r row) float64 { return indicator(r.moved) }}}, true}
	if !p.chains[0].total.Weighted {
		return []sheet{draws}
	}
	return []sheet{draws, {p, "proposals", []column{
		{"log_weight__", func(r row) float64 { return r.proposal.LogWeight }},
		{"converged__", func(r row) float64 { return indicator(r.proposal.Status == rto.Converged.String()) }},
	}, false}}
}

// each hands a chain's rows to use, one batch at a time.
func (s sheet) each(ctx context.Context, c *chain, use func(first int, rows []row) error) error {
	first, state := 0, row{values: s.mode.Quantity, logDensity: s.mode.LogDensity}
	for _, e := range c.batches {
		if err := ctx.Err(); err != nil {
			return err
		}
		b, err := s.readBatch(e)
		if err != nil {
			return err
		}
		rows := make([]row, len(b.draws))
		for i := range rows {
			r := b.row(i)
			accepted := c.steps[first+i].State == first+i
			r.moved = accepted && !slices.Equal(r.values, state.values)
			if accepted {
				state = r
			} else if s.rejects {
				r.values, r.logDensity = state.values, state.logDensity
			}
			rows[i] = r
		}
		if err := use(first, rows); err != nil {
			return err
		}
		first += len(rows)
	}
	return nil
}

func (b batch) row(i int) row {
	switch {
	case len(b.proposals) > 0:
		return row{values: b.draws[i], logDensity: b.proposals[i].LogDensity, proposal: b.proposals[i]}
	case len(b.tallies) > 0:
		return row{values: b.draws[i], logDensity: b.tallies[i].LogDensity, tally: b.tallies[i]}
	}
	return row{values: b.draws[i]}
}

// cells appends a row's numbers to dst: those of the columns, and then the parameters.
func (r row) cells(dst []float64, columns []column) []float64 {
	for _, c := range columns {
		dst = append(dst, c.of(r))
	}
	return append(dst, r.values...)
}

func namesOf(columns []column) (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
