// Package export writes the draws of stored results in formats that other
// programs read, one batch at a time.
package export

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/rtolab/rtolab/internal/render/atomicfile"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// A Format is a kind of file.
type Format int

// The formats.
const (
	Arrow Format = iota // one file for all chains
	Stan                // one CSV file for each chain
)

// A sheet is rows of numbers under named columns.
type sheet struct {
	extra  []string // the sampler's columns, which come before the parameters
	names  []string
	chains []*chain
	rows   func(*chain, batch) [][]float64
}

// A chain is what is known of it before its draws are read.
type chain struct {
	number  int
	total   stored.Total
	steps   []stored.Step
	batches []*pipeline.Entry
	mode    []float64
	state   []float64 // where it stands, as its batches are read
}

// A batch is consecutive draws.
type batch struct {
	first     int
	draws     [][]float64
	proposals []stored.Proposal
}

// Point writes the chains of one point and, if they have weights, its proposals.
// It returns the files' paths.
func Point(ctx context.Context, store *pipeline.Store, p report.StoredPoint, format Format, dir string) (paths []string, err error) {
	names, chains, err := open(store, p)
	if err != nil {
		return nil, err
	}
	write := func(stem string, s sheet) error {
		stem = filepath.Join(dir, fmt.Sprintf("point%d_%s", p.Point, stem))
		if format == Arrow {
			paths = append(paths, stem+".arrow")
			return atomicfile.Write(stem+".arrow", func(w io.Writer) error { return s.writeArrow(ctx, w) })
		}
		for _, c := range chains {
			path := fmt.Sprintf("%s_%d.csv", stem, c.number)
			paths = append(paths, path)
			if err := atomicfile.Write(path, func(w io.Writer) error { return s.writeStan(ctx, w, c) }); err != nil {
				return err
			}
		}
		return nil
	}
	if err := write("draws", sheet{[]string{"moved__"}, names, chains, states}); err != nil || !chains[0].total.Weighted {
		return paths, err
	}
	err = write("proposals", sheet{[]string{"log_weight__", "converged__"}, names, chains, proposals})
	return paths, err
}

func open(store *pipeline.Store, p report.StoredPoint) (names []string, chains []*chain, err error) {
	entry := func(key pipeline.Key) (e *pipeline.Entry) {
		if err == nil {
			e, err = store.Entry(key)
		}
		return e
	}
	mesh, modeEntry := entry(p.Mesh), entry(p.Mode)
	var entries []*pipeline.Entry
	for i, c := range p.Chains {
		entries, chains = append(entries, entry(c.Chain)), append(chains, &chain{number: i + 1})
		for _, key := range c.Batches {
			chains[i].batches = append(chains[i].batches, entry(key))
		}
	}
	if err != nil {
		return nil, nil, err
	}
	if len(chains) == 0 {
		return nil, nil, fmt.Errorf("the manifest lists no chain for point %d; run the experiment again", p.Point)
	}
	layout, err := stored.ReadLayout(mesh)
	if err != nil {
		return nil, nil, err
	}
	modes, err := stored.Modes.Read(modeEntry)
	if err != nil {
		return nil, nil, err
	}
	for i, c := range chains {
		totals, err := stored.Totals.Read(entries[i])
		if err != nil {
			return nil, nil, err
		}
		place := i % len(totals) // in format 1, each chain has an entry of its own
		c.mode, c.total = modes[0].Quantity, totals[place]
		if c.steps, err = stored.Steps.Chunk(entries[i], place); err != nil {
			return nil, nil, err
		}
	}
	return layout.Names, chains, nil
}

// each hands a chain's rows to use, one batch at a time.
func (s sheet) each(ctx context.Context, c *chain, use func(first int, rows [][]float64) error) error {
	first := 0
	for _, e := range c.batches {
		if err := ctx.Err(); err != nil {
			return err
		}
		draws, err := stored.ReadDraws(e)
		if err != nil {
			return err
		}
		solves, err := stored.Proposals.Read(e)
		if err != nil {
			return err
		}
		if err := use(first, s.rows(c, batch{first, draws, solves})); err != nil {
			return err
		}
		first += len(draws)
	}
	return nil
}

// states are the posterior draws: a rejected proposal repeats the state before it.
func states(c *chain, b batch) (rows [][]float64) {
	if b.first == 0 {
		c.state = c.mode
	}
	for i, draw := range b.draws {
		moved := c.steps[b.first+i].State == b.first+i && !slices.Equal(draw, c.state)
		if moved {
			c.state = draw
		}
		rows = append(rows, append([]float64{indicator(moved)}, c.state...))
	}
	return rows
}

// proposals are posterior draws only with their weights.
func proposals(_ *chain, b batch) (rows [][]float64) {
	for i, p := range b.proposals {
		rows = append(rows, append([]float64{p.LogWeight, indicator(p.Status == rto.Converged.String())}, b.draws[i]...))
	}
	return rows
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
